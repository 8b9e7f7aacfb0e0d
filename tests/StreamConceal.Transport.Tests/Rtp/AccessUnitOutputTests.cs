using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.Tests.Rtp;

public sealed class AccessUnitOutputTests
{
    [Theory]
    [InlineData(20, "0 1 revised-1 2")]
    [InlineData(25, "0 1 2 3")]
    public void Numbers_go_back_only_with_a_revision(int firstReplayed, string expected)
    {
        Numbers sink = new();
        AccessUnitOutput output = new(sink);
        output.Send([], default, position: 10);
        output.Send([], default, position: 20);

        output.Index = 1;
        output.Send([], default, firstReplayed);
        output.Send([], default, position: 30);

        Assert.Equal(expected, string.Join(' ', sink.Seen));
    }

    private sealed class Numbers : IMediaSink
    {
        public List<string> Seen { get; } = [];

        public void OnVideo(in AccessUnit unit) => Seen.Add($"{unit.Info.Index}");

        public void OnRevisedVideo(in AccessUnit unit) => Seen.Add($"revised-{unit.Info.Index}");

        public void OnCaughtUp() => throw new InvalidOperationException();

        public void OnAudioFormat(AudioFormat format) => throw new InvalidOperationException();

        public void OnAudio(ReadOnlySpan<byte> frame, long timestamp) => throw new InvalidOperationException();
    }
}
