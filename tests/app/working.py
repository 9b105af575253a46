"""Driving a workspace without a browser."""


def after(work, edits):
    work.wait()
    work.edit(edits.items())
    return work.wait()


def opened(work, name, text):
    work.open_file(name, text.encode())
    return work.wait()


def taken(work, name):
    return work.download(name).result().content
