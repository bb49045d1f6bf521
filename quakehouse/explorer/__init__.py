"""`explore`: a page on this machine on which earthquakes are selected by hand, with their statistics."""

from importlib.util import find_spec

from quakehouse.errors import InputError
from quakehouse.warehouse.storage.store_file import StoreFile


def serve(
    store_file: StoreFile, catalog: str | None = None, port: int | None = None, browser: bool = True
) -> None:
    """Serves the page until Ctrl-C. With no port, a free one is taken."""
    if find_spec("bokeh") is None:
        raise InputError(
            "The explorer needs Bokeh; run `pip install '.[explore]'` in quakehouse's folder, "
            "or `pip install bokeh`."
        )
    from quakehouse.explorer.server import run

    run(store_file, catalog, port, browser)
