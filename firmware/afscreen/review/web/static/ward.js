// The central station: asks for the tiles every second, sounds, and says when it has lost them.

const ASK_EVERY_MS = 1000;
const LOST_AFTER_MS = 4000; // With the tick below, no value is shown as live for over 5 s.
const TICK_MS = 250;
const PRIORITIES = ["high", "medium", "low"];

const find = (id) => document.getElementById(id);
const station = find("station");
const melodies = JSON.parse(station.dataset.melodies);
const audio = new AudioContext();
const drawn = new Map(); // Each tile's markup as it came, by its id.

// Times are of the day, since a browser's monotonic clock stops while its computer sleeps.
let askedAt = find("lost").hidden ? Date.now() : 0; // Of the last question that was answered.
let problem = "This page can’t reach the records.";
let pause = { until: 0, keys: [] };
let played = { priority: null, at: 0 };

/** Leaves alone the tiles that are unchanged, so that a click on one is not lost. */
function show(fresh) {
  const beds = find("beds");
  const wanted = [...fresh.children].map((tile) => {
    const isSame = drawn.get(tile.id) === tile.outerHTML;
    drawn.set(tile.id, tile.outerHTML);
    return (isSame && find(tile.id)) || tile;
  });
  for (const tile of [...beds.children]) if (!wanted.includes(tile)) tile.remove();
  wanted.forEach((tile, place) => {
    if (beds.children[place] !== tile) beds.insertBefore(tile, beds.children[place] ?? null);
  });
  for (const id of drawn.keys()) if (!find(id)) drawn.delete(id);
  beds.dataset.sounding = fresh.dataset.sounding;
}

async function ask() {
  const began = Date.now();
  try {
    problem = "This page has lost the server.";
    const answer = await fetch(station.dataset.tiles, { signal: AbortSignal.timeout(10000) });
    const page = new DOMParser().parseFromString(await answer.text(), "text/html");
    const fresh = page.getElementById("beds");
    if (answer.redirected) problem = "This page has been signed out: reload it, and sign in.";
    else if (answer.status === 503) problem = "The server has lost its database.";
    else if (fresh) {
      show(fresh);
      askedAt = began;
    }
  } catch {
    // The tick reports it, once it has gone on for long enough.
  }
  if (askedAt !== began) find("lost").querySelector("span").textContent = problem;
  tick();
  setTimeout(ask, Math.max(0, began + ASK_EVERY_MS - Date.now()));
}

function play(priority) {
  const { starts_s, pulse_s, pitch_hz } = melodies[priority];
  const tone = new OscillatorNode(audio, { type: "triangle", frequency: pitch_hz });
  const volume = new GainNode(audio, { gain: 0 });
  const now = audio.currentTime;
  for (const start of starts_s) {
    volume.gain.setTargetAtTime(0.6, now + start, 0.01);
    volume.gain.setTargetAtTime(0, now + start + pulse_s, 0.01);
  }
  tone.connect(volume).connect(audio.destination);
  tone.start();
  tone.stop(now + starts_s.at(-1) + pulse_s + 0.1);
}

/** Each alarm that nobody has answered, by a key that lasts as long as it does. */
function unanswered() {
  const alarms = JSON.parse(find("beds").dataset.sounding);
  return station.classList.contains("lost") ? { ...alarms, lost: "medium" } : alarms;
}

/** A pause covers only the alarms that were there when it began. */
function sound(now) {
  const alarms = unanswered();
  const isPaused = now < pause.until;
  pause.keys = isPaused ? pause.keys.filter((key) => key in alarms) : [];
  const heard = Object.keys(alarms).filter((key) => !pause.keys.includes(key));
  const priority = PRIORITIES.find((each) => heard.some((key) => alarms[key] === each)) ?? null;
  const isOn = audio.state === "running";
  const isDue = priority && Math.abs(now - played.at) >= 1000 * melodies[priority].repeat_s;
  if (isOn && (priority !== played.priority || isDue)) {
    if (priority) play(priority);
    played = { priority, at: now };
  }
  station.dataset.playing = (isOn && priority) || "";
  find("sound").hidden = isOn;
  find("pause").hidden = !isOn || !Object.keys(alarms).length;
  const left = Math.ceil((pause.until - now) / 1000);
  find("pause").textContent = priority ? "Pause the sound" : `Sound paused: ${left} s. Resume`;
}

function tick() {
  const now = Date.now();
  const isLost = Math.abs(now - askedAt) > LOST_AFTER_MS;
  station.classList.toggle("lost", isLost);
  find("lost").hidden = !isLost;
  const time = new Date(askedAt).toLocaleTimeString("en-GB");
  find("updated").textContent = askedAt ? `Updated ${time}` : "";
  sound(now);
}

function togglePause() {
  const until = station.dataset.playing ? Date.now() + 1000 * station.dataset.pauseS : 0;
  pause = { until, keys: Object.keys(unanswered()) };
  tick();
}

/** A display that goes to sleep shows no alarm. The browser drops the lock on a hidden page. */
function stayAwake() {
  if (!document.hidden) navigator.wakeLock?.request("screen").catch(() => {});
}

find("pause").addEventListener("click", togglePause);
document.addEventListener("click", () => audio.resume()); // A browser is mute until a first click.
document.addEventListener("visibilitychange", stayAwake);
stayAwake();
setInterval(tick, TICK_MS);
ask();
