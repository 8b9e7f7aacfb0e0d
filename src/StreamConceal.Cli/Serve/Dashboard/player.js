// Plays a stream's fragmented MP4 through Media Source Extensions, close to its live edge.
import { get, sleep } from "./api.js";

const Source = window.MediaSource ?? window.ManagedMediaSource;
const lead = 0.5;
const longestLag = 2;
const kept = 20;

const once = (target, type, signal) => new Promise((resolve, reject) => {
  signal.throwIfAborted();
  const abort = () => reject(signal.reason);
  signal.addEventListener("abort", abort, { once: true });
  target.addEventListener(type, () => { signal.removeEventListener("abort", abort); resolve(); }, { once: true });
});

// The codecs of a header, as RFC 6381 names them. Browsers take profile and level from the stream itself.
function codecsOf(header) {
  const entry = header.match(/(avc[13])[^]*?avcC[^]([^]{3})/);
  const profile = entry && [...entry[2]].map(letter => letter.charCodeAt(0).toString(16).padStart(2, "0")).join("");
  return {
    video: entry ? `${entry[1]}.${profile}` : `${header.match(/hvc1|hev1/)}.1.6.L123.B0`,
    audio: header.includes("mp4a") ? "mp4a.40.2" : header.includes("Opus") ? "opus" : null,
  };
}

export class Player {
  hasAudio = false;

  // Why there is no video, if it was wanted.
  problem = null;

  #video;
  #url;
  #stop = null;

  constructor(video, url) {
    this.#video = video;
    this.#url = url;
    video.disableRemotePlayback = true;
  }

  get isPlaying() { return this.#stop !== null && this.#video.readyState >= this.#video.HAVE_CURRENT_DATA; }

  set isWanted(wanted) {
    if (wanted && !this.#stop) {
      this.#stop = new AbortController();
      this.#keepPlaying(this.#stop.signal);
    } else if (!wanted) {
      this.#stop?.abort();
      this.#stop = this.problem = null;
    }
  }

  async #keepPlaying(stopped) {
    while (!stopped.aborted) {
      const attempt = new AbortController();
      try {
        await this.#play(AbortSignal.any([stopped, attempt.signal]));
      } catch (error) {
        this.problem = stopped.aborted ? null : `Showing snapshots instead of video: ${error.message}.`;
        if (error.name === "NotSupportedError") {
          return;
        }
      } finally {
        attempt.abort();
        this.#video.removeAttribute("src");
        this.#video.load();
      }

      await sleep(this.problem ? 5000 : 500);
    }
  }

  async #play(signal) {
    const reader = (await get(this.#url, signal)).body.getReader();
    const chunks = [];
    let header = "";
    while (!header.includes("moof")) {
      const { value, done } = await reader.read();
      if (done) {
        return;
      }

      chunks.push(value);
      header += String.fromCharCode(...value.subarray(0, 8192));
    }

    const { video, audio } = codecsOf(header.split("moof")[0]);
    const type = `video/mp4; codecs="${[video, audio].filter(Boolean)}"`;
    if (!Source?.isTypeSupported(type)) {
      throw new DOMException(`this browser cannot play ${video.startsWith("avc") ? "H.264" : "H.265"}`, "NotSupportedError");
    }

    const source = new Source();
    const url = this.#video.src = URL.createObjectURL(source);
    await once(source, "sourceopen", signal).finally(() => URL.revokeObjectURL(url));
    const buffer = source.addSourceBuffer(type);
    [this.hasAudio, this.problem] = [audio !== null, null];
    for (let chunk; (chunk = chunks.shift() ?? (await reader.read()).value);) {
      buffer.appendBuffer(chunk);
      await once(buffer, "updateend", signal);
      await this.#follow(buffer, signal);
    }
  }

  async #follow(buffer, signal) {
    const { buffered, currentTime, paused } = this.#video;
    const last = buffered.length - 1;
    if (last < 0 || buffered.end(last) - buffered.start(last) < lead) {
      return;
    }

    if (currentTime < buffered.start(last) || buffered.end(last) - currentTime > longestLag) {
      this.#video.currentTime = buffered.end(last) - lead;
    }

    if (paused) {
      // A browser that refuses sound still plays the picture.
      this.#video.play().catch(error => { this.#video.muted ||= error.name === "NotAllowedError"; });
    }

    if (currentTime - buffered.start(0) > 2 * kept) {
      buffer.remove(0, currentTime - kept);
      await once(buffer, "updateend", signal);
    }
  }
}
