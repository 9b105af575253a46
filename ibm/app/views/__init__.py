"""The pieces of the page: state in, HTML out. Users' text is escaped by being a tag's child.

Start with `frame`, the page that never changes, and `parts`, which lists what is drawn into it.
`inputs` is the left pane, and `results` and `sheet` are the right one.
"""
