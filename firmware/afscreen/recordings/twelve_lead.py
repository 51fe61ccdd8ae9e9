"""What DICOM and HL7 aECG share: leads in groups, which may repeat a lead."""

from collections.abc import Iterable
from functools import partial

from afscreen.errors import AfscreenError
from afscreen.recordings.channel import Opener
from afscreen.recordings.leads import Lead, chosen_channel


def recordings_of(format: str, leads: Iterable[Lead]) -> list[Opener]:
    """A lead that comes again at a like length starts another recording.

    Otherwise the longer is kept: it is the rhythm strip, and the other a median beat or one panel
    of a printed page.
    """
    recordings: list[dict[str, Lead]] = [{}]
    for lead in leads:
        earlier = recordings[-1].get(lead.label)
        if earlier is None or lead.duration_s > 2 * earlier.duration_s:
            recordings[-1][lead.label] = lead
        elif lead.duration_s >= earlier.duration_s / 2:
            recordings.append({lead.label: lead})
    if not recordings[0]:
        raise AfscreenError(
            f"it is {format} with no waveform in it, as a picture or a report is: "
            "export the ECG's waveform"
        )
    return [partial(chosen_channel, format, list(each.values())) for each in recordings]
