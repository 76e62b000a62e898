"""The Accuracy page: its settings, measurements, words, exports and layout."""
