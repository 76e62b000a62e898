"""The Explore page: its settings, results, words and layout."""
