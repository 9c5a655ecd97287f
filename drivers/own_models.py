"""Where Lightslice's own YANG modules are."""

from pathlib import Path


def folder() -> Path:
    """Inside this package when installed from a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return package / "yang" if (package / "yang").is_dir() else package.parent / "yang"
