from importlib import import_module

import pytest

from rip.source.documents import workers
from rip.source.documents.pdfium import open_pages


@pytest.fixture
def no_workers(monkeypatch):
    """Draws in this process, where a test's patches apply."""

    def call(function, *arguments, into=None, task=None):
        module, name = function.split(":")
        pixels = () if into is None else (into,)
        return getattr(import_module(f"rip.source.documents.{module}"), name)(*pixels, *arguments)

    monkeypatch.setattr(workers, "call", call)
    yield
    open_pages.close_all()
