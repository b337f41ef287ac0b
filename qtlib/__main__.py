"""Run the command line as `python -m qtlib`."""

from qtlib.cli import app

if __name__ == "__main__":
    app(prog_name="qtlib")
