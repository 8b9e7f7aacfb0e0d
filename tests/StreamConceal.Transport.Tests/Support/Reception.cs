using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Bitstream.H264;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.MpegTs;
using StreamConceal.Transport.Rtcp;
using StreamConceal.Transport.Sdp;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Sources;

namespace StreamConceal.Transport.Tests.Support;

internal sealed record ReceivedUnit(List<byte[]> Nals, AccessUnitInfo Info)
{
    public IEnumerable<byte[]> Slices => Nals.Where(nal => new NalHeader(nal[0]).IsSlice);
}

/// <summary>Keeps all that an input delivers and logs.</summary>
internal sealed class Reception : IMediaSink, ILogger
{
    private readonly List<string> log = [];
    private int count;
    private bool isRevising;

    public List<ReceivedUnit> Units { get; } = [];

    /// <summary>The units as they stand after all revisions so far.</summary>
    public List<ReceivedUnit> Revised { get; } = [];

    public int Revisions { get; private set; }

    public List<(byte[] Frame, long Timestamp)> Audio { get; } = [];

    /// <summary>Each announced format, and how many pictures had come before it.</summary>
    public List<(AudioFormat Format, int Pictures)> Formats { get; } = [];

    /// <summary>How many pictures had come at each <see cref="OnCaughtUp"/>.</summary>
    public List<int> CatchUps { get; } = [];

    public ReceptionCounters Counters { get; set; } = new();

    /// <summary>The number of pictures; any thread may ask.</summary>
    public int Count => Volatile.Read(ref count);

    public IEnumerable<long> Timestamps => Units.Select(unit => unit.Info.Timestamp!.Value);

    public string Log
    {
        get
        {
            lock (log)
            {
                return string.Join('\n', log);
            }
        }
    }

    public static Reception Of(DatagramRecording feed, InputSettings? settings = null, FeedDescription? description = null)
    {
        Reception reception = new();
        feed.Replay(reception.NewReceiver(settings, description));
        return reception;
    }

    public static Reception OfFile(string path, InputSettings? settings = null)
    {
        Reception reception = new();
        using IMediaSource source = MediaSources.Open(path, settings ?? new InputSettings(), reception, TimeProvider.System);
        source.Run(reception, CancellationToken.None);
        reception.Counters = source.Counters;
        return reception;
    }

    public static List<byte[]> Split(ReadOnlySpan<byte> annexB)
    {
        List<byte[]> nals = [];
        foreach (ReadOnlySpan<byte> nal in new AnnexBUnits(annexB))
        {
            nals.Add(nal.ToArray());
        }

        return nals;
    }

    public FeedReceiver NewReceiver(InputSettings? settings = null, FeedDescription? description = null, IRtcpRoute? route = null)
    {
        FeedReceiver receiver = new(this, settings ?? new InputSettings(), Counters, this);
        receiver.Begin(description, route);
        return receiver;
    }

    public void OnVideo(in AccessUnit unit)
    {
        Units.Add(new ReceivedUnit(Split(unit.Data), unit.Info));
        Assert.Equal(Revised.Count, unit.Info.Index);
        Revised.Add(Units[^1]);
        isRevising = false;
        Interlocked.Increment(ref count);
    }

    public void OnRevisedVideo(in AccessUnit unit)
    {
        int index = (int)unit.Info.Index;
        if (!isRevising || index < Revised.Count)
        {
            Assert.True(Revised[index].Info.MayBeRevised);
            Assert.InRange(index, Revised.Max(earlier => earlier.Info.RevisableFrom), Revised.Count - 1);
            Revised.RemoveRange(index, Revised.Count - index);
            (isRevising, Revisions) = (true, Revisions + 1);
        }

        Assert.Equal(Revised.Count, index);
        Revised.Add(new ReceivedUnit(Split(unit.Data), unit.Info));
    }

    public void OnCaughtUp() => CatchUps.Add(Units.Count);

    public void OnAudioFormat(AudioFormat format) => Formats.Add((format, Units.Count));

    public void OnAudio(ReadOnlySpan<byte> frame, long timestamp) => Audio.Add((frame.ToArray(), timestamp));

    /// <summary>The same pictures, slice for slice, with no loss counted anywhere.</summary>
    public void AssertWhole(IEnumerable<List<byte[]>> pictures)
    {
        Assert.Equal(pictures.Select(Fingerprint), Units.Select(unit => Fingerprint(unit.Nals)));
        Assert.Equal(0, Counters.PacketsLost);
        Assert.All(Units, unit => Assert.Equal((0, 0), (unit.Info.PacketsLost, unit.Info.MaxPicturesLostBefore)));
    }

    /// <summary>Loss showed, and yet each slice is one that was sent or, if it is marked as cut, the start of one.</summary>
    public void AssertNothingIsSpliced(IEnumerable<List<byte[]>> pictures)
    {
        List<List<byte[]>> sent = [.. pictures];
        Assert.NotEqual(0, Counters.PacketsLost);
        Assert.NotEmpty(Units);
        Assert.All(
            Units, unit => Assert.Contains(sent, picture => unit.Slices.All(slice => picture.Exists(nal => IsOf(slice, nal)))));
    }

    public static bool IsOf(byte[] received, byte[] sent) => new NalHeader(received[0]).IsCut
        ? sent.AsSpan(1).StartsWith(received.AsSpan(1))
        : sent.AsSpan().SequenceEqual(received);

    IDisposable? ILogger.BeginScope<TState>(TState state) => null;

    bool ILogger.IsEnabled(LogLevel logLevel) => true;

    void ILogger.Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        lock (log)
        {
            log.Add(formatter(state, exception));
        }
    }

    private static string Fingerprint(List<byte[]> nals) => string.Join(
        ' ', nals.Where(nal => new NalHeader(nal[0]).IsSlice)
            .Select(nal => $"{nal[0]:x2}/{nal.Length}/{SectionReader.Checksum(nal):x8}"));
}
