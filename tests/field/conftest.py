import warnings
from types import SimpleNamespace

import pytest

import ibm
from ibm import cli
from ibm.cli.flags import with_flags


@pytest.fixture
def command(capsys):
    """Run the command line in this process; gives what it printed, with warnings and refusals."""

    def run(*arguments):
        refusal = []
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("error")
            warnings.simplefilter("always", ibm.InputWarning)
            try:
                cli.ibm.main(list(map(str, arguments)), standalone_mode=False)
            except ibm.InputError as error:
                refusal = [error]
        printed = capsys.readouterr()
        said = [*(each.message for each in caught), *refusal]
        stderr = printed.err + "\n".join(map(with_flags, said))
        return SimpleNamespace(stdout=printed.out, stderr=stderr)

    return run
