"""The pieces of the page: state in, HTML out. Users' text is escaped by being a tag's child."""
