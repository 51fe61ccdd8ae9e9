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
PERIODS = 5  # Windows in the heart rate's median filter.

# Segmentation

MARGIN = 48  # What the analysis of an event may read before it.
LOOKAHEAD = 160  # And after the cursor: a step, an upstroke and the longest template.
REFRACTORY = 38  # 76 ms: under the cycle at 700 bpm.
UPSTROKE_SEARCH = 8
NOISE_MARGIN = 4  # RMS noises that a gradient must clear: a false one in about an hour.
LOCAL_LINES = 9  # Lines that judge the noise around one upstroke.
TEMPLATE_STRIDE = 4
TEMPLATE_BEFORE = 16
TEMPLATE_MIN_POINTS = 8
TEMPLATE_MAX_POINTS = 28
SWEEP_STRIDE = 8
GOOD_MATCH_PERCENT = 60  # Halves the gradient that an upstroke needs.
POOR_MATCH_PERCENT = 20  # Overrules the gradient detector.
MAX_MATCH_PERCENT = 1000
MAX_OVERRULED = 2  # After so many in a row, the template is at fault.
AMPLITUDES = 5  # Events in the plateau amplitude's median filter.

# Extraction

BASELINE_GAP = 5  # Clears the foot of a slow upstroke.
BASELINE_STEP = 6
LONGEST_LINE = 24  # Its sums just fit 32 bits.
MAX_EVENT = 500  # An event is analysed at the next upstroke, or after 1 s.
PLATEAU_STRIDE = 4
PLATEAU_SPAN = 12  # The slope is taken over 24 ms on each side of a candidate.
PLATEAU_BEST_MS = 80  # Where a dome is expected.
PLATEAU_LAST = 150
#: Position and curvature give up to 100 each, and the usual plateau amplitude 1000.
MIN_PLATEAU_QUALITY = 750

# Validation and interpretation

MIN_MAPD75_MS = 30
MAX_MAPD75_MS = 600
MAX_CL_MS = 2000
#: A plateau or baseline at the edge of the ADC's range has probably been clipped.
LOWEST_LEVEL = 1 * 8
HIGHEST_LEVEL = 252 * 8
#: An event falls more slowly than it rises, and noise does not. This is the least time from MAPd25
#: to MAPd50 when the whole height is gained within `GRADIENT_SPAN`.
MIN_FALL_MS = 8
#: Trust gains 1 with a usable event and loses 2 with any other. Below 0 there is no signal.
MAX_TRUST = 6
TRUST_AFTER_LOSS = -3  # So it takes three events in a row to end a loss of signal.
SERIES = 15  # Events in a median filter: two ectopic beats spoil only six differences.
SERIES_READY = 8
MAX_DISAGREEMENTS = 16  # Events at odds with the heart rate before the template is dropped.
RECOVERY = 1000  # 2 s without an upstroke, and the template is dropped.
SILENCE = 1600  # 3.2 s without a usable event is no signal.
AF_SLACK_MS = 4  # The median cycle may miss the AF band by two samples.
MAX_PERMILLE = 30_000
WATCH_THREAT = 40
ELEVATED_THREAT = 70
IMMINENT_THREAT = 100

#: Repeating a trace's last sample so often brings out its last event.
FLUSH_SAMPLES = MAX_EVENT + LOOKAHEAD + 3 * STEP
