"""WSGI entry: `gunicorn app:server`, or `python app.py` with the options of `mpfa serve`."""

import sys

if __name__ == "__main__":
    from mpfa.cli import main

    sys.exit(main(["serve", *sys.argv[1:]]))

from mpfa.web.factory import create_app

server = create_app().server
