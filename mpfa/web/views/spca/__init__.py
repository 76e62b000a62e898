"""The parts of the Sparse PCA page, each with its layout and its callbacks.

The browser (assets/spca.js) keeps the settings. It sends them to a part's request store when that part is in view and
something that it depends on has changed, and it moves the selection by itself.
"""
