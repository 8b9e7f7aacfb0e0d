using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.Sources;

/// <summary>
/// Reads ahead in a recording for its first parameter sets, so that the pictures before them can be decoded too.
/// </summary>
internal sealed class ParameterSetSearch : IMediaSink
{
    private readonly SortedDictionary<int, byte[]> sets = [];
    private readonly HashSet<NalKind> kinds = [];
    private readonly Action stop;
    private ParameterSets? found;
    private long bytes;
    private bool isOver;

    private ParameterSetSearch(Action stop) => this.stop = stop;

    /// <summary>
    /// Null if the first picture has its own, if none follow soon, or if playing fails: the real run will say why.
    /// </summary>
    public static ParameterSets? Run(Action<IMediaSink, CancellationToken> play)
    {
        using CancellationTokenSource cancellation = new();
        ParameterSetSearch search = new(cancellation.Cancel);
        try
        {
            play(search, cancellation.Token);
        }
        catch (InputException)
        {
        }

        return search.found;
    }

    public void OnVideo(in AccessUnit unit)
    {
        if (isOver)
        {
            return;
        }

        VideoSyntax syntax = unit.Info.Codec.Syntax;
        foreach (ReadOnlySpan<byte> nal in new AnnexBUnits(unit.Data))
        {
            if (syntax.Describe(nal) is { IsParameterSet: true, IsCut: false } info && syntax.SlotOf(nal) is { } slot)
            {
                sets.TryAdd(slot, [.. AnnexBUnits.StartCode, .. nal]);
                kinds.Add(info.Kind);
            }
        }

        bool isComplete = kinds.Contains(NalKind.SequenceParameterSet) && kinds.Contains(NalKind.PictureParameterSet);
        found = isComplete && bytes > 0 ? new ParameterSets(syntax.Codec, [.. sets.Values.SelectMany(set => set)]) : null;
        bytes += unit.Data.Length + 1;
        isOver = isComplete || bytes > InputLimits.LookAheadBytes;
        if (isOver)
        {
            stop();
        }
    }

    public void OnCaughtUp()
    {
    }

    public void OnAudioFormat(AudioFormat format)
    {
    }

    public void OnAudio(ReadOnlySpan<byte> frame, long timestamp)
    {
    }
}
