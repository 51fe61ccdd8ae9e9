"""The algorithm's fixed numbers, shared by the model and the microprogram.

Positions and lengths are in samples of 2 ms unless the name says otherwise. A level is in eighths
of a count, which is what the smoother's sum of eight samples gives.
"""

SAMPLE_MS = 2
#: Upstrokes and crossings are placed to a sixteenth of a sample.
FINE = 16
FINE_PER_MS = FINE // SAMPLE_MS
MINUTE_MS = 60_000

# Preprocessing

DESPIKE_TAPS = 5  # A median of five removes pacing spikes of up to 4 ms, and keeps edges.
DESPIKE_DELAY_MS = 4
SMOOTH_TAPS = 8
SMOOTH_DELAY_FINE = 56  # 3.5 samples
SMOOTH_LEAD = 4  # The same, rounded up.
GRADIENT_SPAN = 6  # An electrode's upstroke takes up to about 12 ms.
STEP = 32  # The engine takes this many samples at a time.
WINDOW = 1600  # 3.2 s: two events at 40 bpm.
HOP = 800
WINDOW_STRIDE = 8  # The smoothed signal has little above 31 Hz.
WINDOW_POINTS = WINDOW // WINDOW_STRIDE
#: The medians of the highest 6% and the lowest 25% of a window are its plateau and baseline.
PLATEAU_RANK = 194
BASELINE_RANK = 25
MIN_AMPLITUDE = 8 * 8  # Below eight counts, one count is too large a share of the event.
NOISE_LINE = 10  # Short enough that most lines miss the upstrokes even at 600 bpm.
MIN_NOISE = 2  # Rounding to counts leaves 0.29 of a count.
MAX_ERROR = 0xFFFF
MAX_LAG = 100  # 1.6 s, in window points.
REST_SHARE = 8  # A signal rests if its median is within an eighth of its baseline. Noise's is 38%.
MAX_VOTES = 3  # Two windows of noise end a signal, and three of beats bring it back.
PERIODS = 5  # Windows in the heart rate's median filter.

# The lead

#: A sample's mean with the one half a period before it has no hum. 4 samples suit 60 Hz.
HUM_DELAY_50_HZ = 5
HUM_DELAY_60_HZ = 4
HUM_POINTS = 64
HUM_STRIDE = 23  # Shares no factor with a period of the mains, so it meets every phase.
MIN_HUM_BEND = 3  # Counts. Hum bends the signal by about three times its peak.
HUM_WINDOWS = 10  # The filter stays on for 16 s after hum was last seen.
INVERTED_WINDOWS = 4  # One large artefact is in only two windows.
SMALL_AMPLITUDE = 12 * 8  # Warns before the signal is lost at `MIN_AMPLITUDE`.
FLAT_TOP_NOISE = 12  # A line's error where the noise is too large to leave a top flat by chance.
#: Two places in diastole, 48 and 112 ms after MAPd90. A far field is too brief to lower both.
UNDERSHOOT_EARLY = 24
UNDERSHOOT_LATE = 56
UNDERSHOOT_PERCENT = 50  # For a second of MAPd50. Coupling at 0.5 Hz gives 60% to 130%.

# Segmentation

MARGIN = 80  # What the analysis of an event may read before it.
LOOKAHEAD = 208  # And after the cursor: a step, the search for a peak and the longest template.
REFRACTORY = 38  # 76 ms: under the cycle at 700 bpm.
PEAK_SEARCH = 36  # A rise has 72 ms to reach its peak,
PEAK_CLIMB = 16  # and 32 ms more if it is still rising then.
MIN_HEIGHT_PERCENT = 40  # Of the usual amplitude. Far fields and polarisation stay below it.
UPSTROKE_SEARCH = 10  # The steepest rise is within 20 ms of half height.
SPIKE_FALL = 8  # An upstroke's spike falls within 16 ms,
SPIKE_REST = 6  # and unlike a pacing spike it is not followed by over 12 ms at the baseline.
DOME_CYCLE = 100  # Within 200 ms, a rise from above half height is the dome of the same event.
NOISE_MARGIN = 4  # RMS noises that a gradient must clear to be examined.
LOCAL_LINES = 9  # Lines that judge the noise around one upstroke.
TEMPLATE_STRIDE = 4
TEMPLATE_BEFORE = 16
TEMPLATE_MIN_POINTS = 8
TEMPLATE_MAX_POINTS = 28
GOOD_MATCH_PERCENT = 60  # Vouches for an upstroke that is too slow by itself.
POOR_MATCH_PERCENT = 20  # Overrules the gradient detector.
MAX_MATCH_PERCENT = 1000
MAX_OVERRULED = 2  # After so many in a row, the template is at fault.
AMPLITUDES = 5  # Events in the plateau amplitude's median filter.

# Extraction

#: The baseline is the median of up to 96 ms that end 24 ms before the upstroke. That clears a slow
#: foot or a dip, and outvotes polarisation. Both times shrink with the cycle.
BASELINE_GAP = 12
BASELINE_POINTS = 24
BASELINE_STRIDE = 2
BASELINE_AGE = 40  # From the middle of that stretch to the upstroke.
RESTLESS_CYCLE = 130  # Within 260 ms the event before is still falling at the upstroke's foot.
RESTED_CYCLE = 250  # After 500 ms it has ended, so a change of baseline is drift.
FOOT = 5  # Half of a fast upstroke, and a sample to spare.
LONGEST_LINE = 24  # Its sums just fit 32 bits.
MAX_EVENT = 500  # An event is analysed at the next upstroke, or after 1 s.
PLATEAU_STRIDE = 4
PLATEAU_SPAN = 12  # The slope is taken over 24 ms on each side of a candidate.
PLATEAU_BEST_MS = 80  # Where a dome is expected.
PLATEAU_LAST = 150
NOTCH_LAST = 32  # For 64 ms after blanking, a fall to half height may be a notch before the dome.
#: Position and curvature give up to 100 each, and the usual plateau amplitude 1000.
MIN_PLATEAU_QUALITY = 750
DOME_FALL = 8  # A dome loses at most an eighth in `PLATEAU_SPAN`. A far field is narrower.
RECROSSING = 32  # Time spent back above a level within 64 ms of crossing it is added.

# Validation and interpretation

MIN_MAPD75_MS = 30
MAX_MAPD75_MS = 600
MAX_CL_MS = 2000
#: A plateau or baseline at the edge of the ADC's range has probably been clipped.
LOWEST_LEVEL = 1 * 8
HIGHEST_LEVEL = 252 * 8
#: An event falls more slowly than it rises, and noise does not. This is the least MAPd75 when the
#: whole height is gained within `GRADIENT_SPAN`.
MIN_FALL_MS = 30
#: Trust gains 1 with a usable event and loses 2 with any other. Below 0 there is no signal.
MAX_TRUST = 6
TRUST_AFTER_LOSS = -3  # So it takes three events in a row to end a loss of signal.
SERIES = 15  # Events in a median filter: two ectopic beats spoil only six differences.
SERIES_READY = 8
MAX_DISAGREEMENTS = 16  # Events at odds with the heart rate before the template is dropped.
RECOVERY = 1000  # 2 s without an upstroke, and the template is dropped.
SILENCE = 1600  # 3.2 s without a usable event is no signal.
NOTICE_LEAD = 32  # An upstroke may be placed up to this far behind the cursor.
MAX_BACKDATING_MS = 10_000  # Beyond this, an earlier time means that the clock wrapped.
AF_SLACK_MS = 4  # The median cycle may miss the AF band by two samples.
FLUTTER_SLOWEST_MS = 316  # 190 bpm: above any sinus rhythm in bed.
FLUTTER_FASTEST_MS = 170  # 350 bpm
FLUTTER_REGULARITY = 20  # Its cycle changes by under a twentieth from beat to beat.
MAX_PERMILLE = 30_000
#: A healthy MAPd75 follows the cycle: by up to this share of a shortening, and by at least that of
#: a lengthening.
FASTER_PERCENT = 40
SLOWER_PERCENT = 10
GRADIENT_RATE_PERCENT = 30  # The gradient may rise by this share of either change.
MAX_DOUBT_PERCENT = 6  # Of the initial MAPd75. More would let motion hide a real shortening.
#: The ΔCL threshold holds up to this cycle and grows with a longer one, so 75 ms means 15%.
DELTA_CL_CYCLE_MS = 500
LATEST_EARLY_MS = 800  # The short cycles of sinus arrhythmia are longer than an extra beat's.
MEAN_CYCLE_BEATS = 8
ALIKE_PERCENT = 63  # Two beats in a row differ less in height. Motion's bumps are lower.
#: The burden of early beats gains this much with each, and forgets a 64th with every beat. So 100%
#: is six in a burst, or one beat in eleven for long.
EARLY_BEAT_PERCENT = 17
BURDEN_BEATS = 64
MAX_BURDEN_PERCENT = 200
WATCH_THREAT = 40
ELEVATED_THREAT = 70
IMMINENT_THREAT = 100

# Conditions

#: The windows, 1.6 s apart, for which a cause must prevail to start a condition, and then be absent
#: to end it.
AF_WINDOWS = 3
FLUTTER_WINDOWS = 6  # Longer than a burst of extra beats, and than AF's.
MORPHOLOGY_WINDOWS = 25  # 40 s outlast motion. The change itself comes hours before AF.
RHYTHM_WINDOWS = 10  # The burden of early beats has a memory of its own.
NO_SIGNAL_WINDOWS = 6  # Sits out a knock on the lead, and the correction of hum or inversion.
FAULT_WINDOWS = 10
COUPLING_WINDOWS = 18  # Motion can look like an undershoot for a while.

#: Repeating a trace's last sample so often brings out its last event.
FLUSH_SAMPLES = MAX_EVENT + LOOKAHEAD + 3 * STEP
