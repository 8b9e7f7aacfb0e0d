namespace StreamConceal.Codecs.Files;

/// <summary>A file's audio track.</summary>
/// <param name="Codec">FFmpeg's name for it, such as <c>aac</c>, <c>opus</c>, <c>pcm_mulaw</c> or <c>pcm_alaw</c>.</param>
/// <param name="SampleRate">Samples in a second.</param>
/// <param name="Channels">How many channels.</param>
/// <param name="Configuration">The codec's set-up bytes, such as AAC's AudioSpecificConfig.</param>
internal sealed record FileAudio(string Codec, int SampleRate, int Channels, ReadOnlyMemory<byte> Configuration);
