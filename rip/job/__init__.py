"""Everything that decides a job's dots, resolved once and then frozen."""

from msgspec import Struct

from rip.job.colour import Colour as Colour
from rip.job.colour import Intent as Intent
from rip.job.inks import Inks as Inks
from rip.job.layout import Fit as Fit
from rip.job.layout import Layout as Layout
from rip.job.tone import Surround as Surround
from rip.job.tone import Tone as Tone
from rip.job.tone import ToneMode as ToneMode
from rip.profile.device import Device
from rip.profile.fields import Screen
from rip.profile.paper import Paper

MM_PER_INCH = 25.4


class Job(Struct, frozen=True, kw_only=True):
    """Shared by render, predict, target and the CUPS filter. Its screen is never `auto`."""

    device: Device
    paper: Paper
    dpi: tuple[int, int]
    screen: Screen
    tone: Tone = Tone()
    layout: Layout = Layout()
    colour: Colour = Colour()
    inks: Inks = Inks()
    seed: int = 0
    threads: int = 1
    notes: tuple[str, ...] = ()
    """What the user should be told about how the job was resolved."""
