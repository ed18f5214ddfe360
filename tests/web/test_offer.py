"""The page offers what applies to the printer, and remembers what was chosen."""

from rip.api.printers import add_printer
from rip.api.render import RenderOptions
from rip.job.option import options_of
from rip.profile.store import list_profiles
from rip.web.fields import FIELDS
from testkit.printers.fake_printer import FakePrinter, described


def test_every_field_is_an_option_and_every_shipped_device_has_a_name(server):
    assert FIELDS.keys() <= options_of(RenderOptions).keys()
    titles = {kind["label"] for kind in server.get("printers")["kinds"]} - {""}
    assert len(titles) == len(list_profiles("device"))


def test_with_no_printer_the_page_is_in_colour(server):
    assert server.post("offer")["has_colour"]


def test_a_printer_offers_its_own_sizes_and_paper_types(server, printer):
    offer = server.post("offer")
    assert offer["printer"] == "Studio" and offer["size"] == "iso_a6_105x148mm"
    assert [size["label"] for size in offer["sizes"]] == ["4 \xd7 6 in", "A6", "A4"]
    assert all(size["borderless"] for size in offer["sizes"])
    types = dict(offer["fields"]["media_type"]["choices"])
    assert list(types.values()) == ["Automatic", "Plain paper", "Glossy photo paper"]
    assert "duplex" in offer["fields"] and not offer["fields"].keys() & {"darkness", "inks"}


def test_what_a_printer_lacks_is_not_offered(server):
    plain = described(
        sides_supported="one-sided",
        urf_supported=["W8", "RS300"],
        pwg_raster_document_type_supported="sgray_8",
        media_left_margin_supported=300,
    )
    with FakePrinter(plain) as printer:
        server.post("printers", name="Office", address=printer.uri)
        offer = server.post("offer", printer="Office")
    assert not offer["fields"].keys() & {"duplex", "monochrome", "intent"}
    assert not any(size["borderless"] for size in offer["sizes"])


def test_a_printer_that_is_off_is_previewed_from_its_last_answer(server, photo):
    asked = {"files": server.drop(photo), "choices": {"printer": "Studio"}}
    with FakePrinter() as fake:
        server.post("printers", name="Studio", address=fake.uri)
        offer, heard = server.post("offer", printer="Studio"), len(fake.requests)
        picture = server.task("preview", **asked)["picture"]
        assert len(fake.requests) == heard
    assert server.post("offer", printer="Studio") == offer | {"is_off": True} != offer
    assert server.task("preview", **asked)["picture"] == picture
    assert server.refusal(server.task, "print", **asked)["error"].startswith("Studio")


def test_a_printer_that_never_answered_is_named_as_the_user_knows_it(server):
    with FakePrinter() as fake:
        add_printer("Studio", f"{fake.uri}/never")
    error = server.post("offer", printer="Studio")["refusal"]["error"]
    assert error.startswith("Studio") and "://" not in error


def test_every_kind_offers_its_usual_size(server):
    for kind in (entry.name for entry in list_profiles("device")):
        offer = server.post("offer", device=kind)
        assert offer["size"] in [size["value"] for size in offer["sizes"]], kind
        assert ("cut" in offer["fields"]) == kind.startswith(("label", "receipt"))


def test_choices_are_remembered_but_no_password_is(server, printer, user_profiles):
    choices = {"printer": "Studio", "paper": "coated", "copies": "2"}
    server.post("choices", **choices, password="sesame", allow_missing="yes")
    assert server.get("choices") == choices
    assert "sesame" not in (user_profiles / "web-choices.json").read_text()
    server.post("printers/remove", name="Studio")
    assert server.get("choices") == {}
