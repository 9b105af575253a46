"""Growth and fishing mortality from a sample of the fish that a size-selective fishery has left.

The idea is that of Taylor, Walters and Martell (2005). `survivors` says which fish a survey would
find, `likelihood` how probable that makes a sample, and `search` which values make it most so.
"""
