"""From labelled folders and a seed to the model that `afscreen holter` uses."""

from afscreen.analysis.episodes.model import EpisodeModel
from afscreen.analysis.model import shipped_model
from afscreen.errors import AfscreenError
from afscreen.training.cases import Readers
from afscreen.training.episodes.fitting import HOLTER_BEATS, train_on_beats
from afscreen.training.episodes.lessons import lessons_of
from afscreen.training.material import Material
from afscreen.training.run import Run

STEPS = 7000
# Any one network is wholly wrong about a few patients, and another about a few others.
MEMBERS = 3


def train(run: Run) -> EpisodeModel:
    """The screen's shipped networks find the beats, as they will in use."""
    sources, screen = run.sources, shipped_model()
    readers = Readers(screen.detector, screen.intervals)
    material = Material(sources, readers, run.seed, run.effort, run.progress)
    if not (sources.rhythms and material.bank.hearts):
        raise AfscreenError(
            "training needs a folder of beat and rhythm labels, such as ltafdb, and one of "
            "sinus rhythm, such as cinc2017, with patients who are not held out"
        )
    steps = run.scaled(STEPS)
    lessons, tick = lessons_of(material), run.tick("episodes", MEMBERS * steps)
    network = train_on_beats(
        lessons, material.timings, HOLTER_BEATS, steps, run.seed, tick, MEMBERS
    )
    short = {
        record.fingerprint for record in [*sources.clips, *(c.record for c in sources.resting)]
    }
    return EpisodeModel(network, frozenset(sources.seen - short))
