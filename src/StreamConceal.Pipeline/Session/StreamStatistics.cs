using StreamConceal.Concealment;
using StreamConceal.Pipeline.Outputs;
using StreamConceal.Pipeline.Repair.Substream;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Session;

/// <summary>Totals over the frames so far, and the facts of the latest.</summary>
internal record struct FrameTotals
{
    public long Count { get; set; }

    /// <summary>Frames with at least one concealed macroblock.</summary>
    public long Damaged { get; set; }

    /// <summary>Frames of which nothing arrived.</summary>
    public long Lost { get; set; }

    /// <summary>Frames in whose place the last good one was shown.</summary>
    public long Held { get; set; }

    /// <summary>Frames that went out as the sender's own bitstream.</summary>
    public long Forwarded { get; set; }

    /// <summary>Frames that were not decoded when their turn came, since nothing needed their samples.</summary>
    public long Undecoded { get; set; }

    /// <summary>Frames that the second stream has corrected, or stood in for.</summary>
    public long FromSubstream { get; set; }

    public long Macroblocks { get; set; }

    public long MacroblocksConcealed { get; set; }

    public TimeSpan ConcealmentTime { get; set; }

    /// <summary>From the start of the first frame to the end of the latest.</summary>
    public TimeSpan Duration { get; set; }

    public int Width { get; set; }

    public int Height { get; set; }

    /// <summary>The share of the latest frame that descends from concealed blocks.</summary>
    public double TaintedShare { get; set; }

    /// <summary>From the latest frame's last packet until it was handed to the outputs.</summary>
    public TimeSpan Delay { get; set; }

    /// <summary>When the latest frame was handed to the outputs.</summary>
    public DateTimeOffset? LatestAt { get; set; }
}

/// <summary>How a stream is doing at one instant.</summary>
internal sealed record StreamStatistics
{
    /// <summary>The source's own counters, which go on counting.</summary>
    public ReceptionCounters Reception { get; init; } = new();

    public FrameTotals Frames { get; init; }

    /// <summary>Pictures that were never decoded, because the machine could not keep up.</summary>
    public long FramesDropped { get; init; }

    /// <summary>How often the decoder went back to use late packets.</summary>
    public long Rewinds { get; init; }

    /// <summary>How often it did not, for lack of time or memory.</summary>
    public long RewindsShed { get; init; }

    /// <summary>The time spent on decoding and concealing.</summary>
    public TimeSpan ProcessingTime { get; init; }

    public TimeSpan Elapsed { get; init; }

    /// <summary>How long the decoder or the encoder of a live stream has been at one frame.</summary>
    public TimeSpan Stall { get; init; }

    /// <summary>The preset in use, which is below the one asked for under overload.</summary>
    public ConcealmentPreset Preset { get; init; }

    public SubstreamState Substream { get; init; }

    /// <summary>The share of a file that has been read; null for a live input.</summary>
    public double? Progress { get; init; }

    public IReadOnlyList<OutputStatus> Outputs { get; init; } = [];
}
