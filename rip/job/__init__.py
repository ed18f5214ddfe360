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
from rip.profile.conditions import Conditions
from rip.profile.device import Device
from rip.profile.fields import Screen
from rip.profile.paper import Paper

MM_PER_INCH = 25.4


class Job(Struct, frozen=True, kw_only=True):
    """Shared by render, predict, target and the CUPS filter. Its screen is never `auto`."""

    device: Device
    """With the job's media type, quality, darkness, speed and driver options in it."""
    paper: Paper
    """With only the measurements that hold for this printer and these settings."""
    dpi: tuple[int, int]
    screen: Screen
    tone: Tone = Tone()
    layout: Layout = Layout()
    colour: Colour = Colour()
    inks: Inks = Inks()
    conditions: Conditions | None = None
    """What a measurement of this job's sheet records."""
    whole_paper: Paper | None = None
    """The paper as it is stored, which a new measurement is added to."""
    seed: int = 0
    threads: int = 1
    notes: tuple[str, ...] = ()
    """What the user should be told about how the job was resolved."""
