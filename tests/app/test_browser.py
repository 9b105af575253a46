"""The app as its user meets it, in Chromium, with no console error and no outside request."""

import io
import re

import openpyxl
import pytest

import ibm

pytest.importorskip("shiny")
playwright = pytest.importorskip("playwright.sync_api")

from tests.app.browsing import BROWSER, PATIENCE_MS, field, launch, serving, settled  # noqa: E402

pytestmark = [
    pytest.mark.skipif(not BROWSER, reason="needs Chromium or Chrome"),
    pytest.mark.filterwarnings("ignore::ibm.errors.InputWarning"),
]
expect = playwright.expect


@pytest.fixture(scope="module")
def server():
    with serving() as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE_MS)
    with playwright.sync_playwright() as driver:
        yield launch(driver)


@pytest.fixture
def page(server, browser):
    server.workspace.show_start(True)
    context = browser.new_context(viewport={"width": 1280, "height": 720})
    context.set_default_timeout(PATIENCE_MS)
    errors, addresses = [], []
    context.on("console", lambda said: said.type == "error" and errors.append(said.text))
    context.on("weberror", lambda error: errors.append(error.error))
    context.on("dialog", lambda dialog: (errors.append(dialog.message), dialog.dismiss()))
    context.on("request", lambda request: addresses.append(request.url))
    page = context.new_page()
    page.on("websocket", lambda socket: addresses.append(socket.url))
    page.goto(server.address)
    settled(page)
    yield page
    assert page.locator(".shiny-output-error").count() == 0
    context.close()
    assert errors == []
    own = server.address.split("/")[2]
    assert {a.removeprefix("blob:").split("/")[2] for a in addresses if a[:5] != "data:"} == {own}


def open_example(page, name):
    page.select_option("#example", name)
    page.click("#open-example")
    settled(page)


def upload(page, name, content):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose a sheet").click()
    chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})


def download(page, name):
    page.click("#tab-files")
    with page.expect_download() as coming:
        field(page, f"save-{name}").click()
    return coming.value.path().read_bytes()


def simulate(page, **advanced):
    page.click("#tab-simulate")
    if not field(page, "run.years").is_visible():
        page.get_by_text("Advanced", exact=True).click()
    for name, text in advanced.items():
        field(page, f"run.{name}").fill(text)
    page.get_by_role("button", name="Simulate", exact=True).click()


def spr_of(settings):
    return f"{ibm.equilibrium('umr_685mm', settings)['spr'][0]:.1%}"


@pytest.mark.slow
def test_from_the_bundled_sample_to_a_report(page, tmp_path):
    page.get_by_role("button", name="Try a simulated sample").click()
    settled(page)
    expect(page.get_by_role("combobox", name="Length", exact=True)).to_have_value("FL (mm)")
    expect(page.locator("#fits .callout").first).to_contain_text("610 mm")
    expect(page.get_by_alt_text("Figure: Growth")).to_be_visible()

    page.click("#next-from-sample")
    page.get_by_role("button", name="Add a rule").click()
    expect(field(page, "rule.2.min")).to_be_focused()
    page.keyboard.type("710\n")
    expect(page.locator("#numbers")).to_contain_text("710 mm minimum")

    simulate(page, years="20", replicates="3")
    for title in ("The change from today", "Yield against risk", "Lee's phenomenon"):
        expect(page.get_by_alt_text(f"Figure: {title}", exact=True)).to_be_visible()
    assert page.evaluate("[...document.images].every(image => image.naturalWidth)")
    report = download(page, "report.html").decode()
    assert "710 mm minimum" in report
    assert "3 replicates" in report

    (tmp_path / "saved.toml").write_bytes(download(page, "scenario.toml"))
    again = ibm.run(tmp_path / "saved.toml", out=tmp_path / "again").summary
    page.click("#tab-simulate")
    row = page.locator("#simulated table").first.locator("tbody tr").last
    spr = again.query("measure == 'spr' and name == '710 mm minimum'")["q50"].item()
    expect(row).to_contain_text(f"{spr:.1%}")


@pytest.mark.slow
def test_a_changed_limit_gives_the_number_of_the_equilibrium_and_survives_a_reload(page):
    open_example(page, "umr_685mm")
    expect(page.locator("#numbers")).to_contain_text(spr_of({}))
    page.get_by_text("Inches and pounds").first.click()
    page.click("#tab-stock")
    page.keyboard.press("ArrowRight")
    expect(field(page, "rule.1.min")).to_have_value("26.97")
    field(page, "rule.1.min").fill("24")
    spr = spr_of({"harvest.min_length_in": 24})
    expect(page.locator("#numbers")).to_contain_text(spr)
    expect(page.locator("#verdicts")).to_contain_text("Fails")
    expect(field(page, "rule.1.min")).to_be_focused()

    field(page, "harvest.cf").fill("30, oops")
    settled(page, "stale")
    page.reload()
    settled(page, "stale")
    assert "token" not in page.url
    expect(field(page, "rule.1.min")).to_have_value("24")
    expect(field(page, "harvest.cf")).to_have_value("30, oops")
    expect(field(page, "harvest.cf:note")).to_have_text("“oops” is not a number.")
    expect(page.locator("#check_line")).to_have_text(re.compile("A 24 inch fish weighs 2.0 lb"))


@pytest.mark.slow
def test_a_bad_value_is_named_beside_its_field_and_fades_the_answer(page):
    open_example(page, "umr_685mm")
    field(page, "mortality.cm").fill("130")
    expect(field(page, "mortality.cm:note")).to_contain_text("from 0 to below 100%")
    expect(field(page, "mortality.cm")).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#obstacles")).to_contain_text("out of date")
    expect(page.locator("#verdicts")).to_have_css("opacity", "0.35")
    page.click("#tab-files")
    expect(field(page, "save-report.html")).to_be_disabled()

    page.click("#tab-rules")
    page.click("#tab-answer")
    page.locator("#obstacles").get_by_role("button").click()
    expect(field(page, "mortality.cm")).to_be_focused()
    field(page, "mortality.cm").fill("12")
    expect(page.locator("#numbers")).to_contain_text(spr_of({"mortality.cm": 0.12}))
    expect(page.locator("#verdicts")).to_have_css("opacity", "1")
    expect(page.locator('[data-mark="assumed mortality.cm"]')).to_be_hidden()
    expect(page.locator('[data-mark="assumed recruitment.r0"]')).to_be_visible()


@pytest.mark.slow
def test_the_page_stays_alive_in_a_run_which_can_be_cancelled(page):
    open_example(page, "umr_685mm")
    simulate(page, replicates="150000")
    expect(page.locator("#progress-words")).to_contain_text("of 150,000")
    field(page, "growth.k").fill("0.25")
    expect(page.locator("#numbers")).to_contain_text(spr_of({"growth.k": 0.25}))
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#run_controls")).to_contain_text("Cancelled.")
    expect(page.locator("#run")).to_have_text("Simulate")
    expect(page.locator("#run")).to_be_focused()
    expect(page.locator("#simulated")).to_be_empty()


@pytest.mark.slow
def test_a_bad_file_is_refused_in_words(page, tmp_path):
    upload(page, "photo.xlsx", b"\x89PNG\x00\x01" * 9)
    expect(page.locator("#notice")).to_contain_text("photo.xlsx")
    (tmp_path / "private.toml").write_text('name = "Private"')
    upload(page, "mine.toml", f"extends = '{tmp_path / 'private.toml'}'".encode())
    expect(page.locator("#notice")).to_contain_text("can only extend a bundled scenario")
    page.evaluate(
        """() => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([new Uint8Array(50_000_001)], "huge.csv"));
            document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }"""
    )
    expect(page.locator("#notice")).to_contain_text("huge.csv is larger than the 50 MB")
    expect(page.locator("#start")).to_be_visible()


@pytest.mark.slow
def test_a_users_text_stays_text(page):
    text = '=1+1<img src=x onerror="alert(1)">'
    file = f"extends = 'umr_685mm'\nname = '{text}'\ncautions = ['{text}']\n"
    upload(page, "mine.toml", f"{file}[[cases]]\nname = '{text}'\n[[cases]]\nname = 'B'".encode())
    expect(page.locator("#doubts").get_by_text(text, exact=True)).to_be_visible()
    expect(page.locator("#numbers")).to_contain_text(text)
    expect(field(page, "name")).to_have_value(text)
    assert page.locator("img[src=x]").count() == 0
    workbook = openpyxl.load_workbook(io.BytesIO(download(page, "results.xlsx")))
    cells = [cell for sheet in workbook for row in sheet for cell in row if cell.value == text]
    assert {cell.data_type for cell in cells} == {"s"}


@pytest.mark.slow
def test_a_browser_without_the_token_or_on_another_page_is_turned_away(server, browser):
    home = server.address.partition("?")[0]
    context = browser.new_context()
    page = context.new_page()
    assert page.goto(home).status == 403
    assert "token" in page.inner_text("body")

    page.goto(server.address)  # now it has the cookie
    context.route("**/elsewhere", lambda route: route.fulfill(body="Another origin's page"))
    page.goto(f"{home.replace('127.0.0.1', 'localhost')}elsewhere")
    connects = """address => new Promise(done => {
        const socket = new WebSocket(address);
        socket.onopen = () => done(true);
        socket.onclose = () => done(false);
    })"""
    socket = f"{home.replace('http', 'ws')}websocket/?{server.address.partition('?')[2]}"
    assert not page.evaluate(connects, socket)
    page.goto(server.address)
    assert page.evaluate(connects, socket)
    context.close()
