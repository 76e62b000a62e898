"""The dashboard. `factory` builds the app from `views`, which draw the pages, and `serving`, which they run on."""
