using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Bitstream;

namespace StreamConceal.Transport.Media;

/// <summary>
/// Splits an Annex B stream with holes into pictures (H.264 §7.4.1.2.3, H.265 §7.4.2.4.4) and says what each one lost.
/// RTP, MPEG-TS and bare streams all end here.
/// </summary>
internal sealed class AccessUnitAssembler(IMediaSink sink, ReceptionCounters counters, ILogger logger)
{
    private readonly NalBuffer buffer = new();
    private IPictureBoundaries boundaries = VideoCodec.H264.Syntax.NewBoundaries();
    private EndMarks marks;
    private PendingLoss loss;
    private VideoCarrier carrier;
    private bool restarted;
    private bool hasWarnedOfSize;
    private TimeSpan now;
    private AccessUnitAssembler? saved;

    // The sender's timestamp for what comes now, and whether a picture has taken it.
    private long? stamp;
    private bool stampIsTaken;

    // The picture being collected, and where the units begin that may belong to the next one.
    private AccessUnitInfo? picture;
    private int? pictureEnd;
    private long picturePosition;

    public AccessUnitOutput Output { get; } = new(sink);

    public MediaClock Clock { get; } = new();

    public VideoSyntax Syntax { get; private set; } = VideoCodec.H264.Syntax;

    public long PicturesDelivered => Output.Delivered;

    /// <summary>Found further on in a recording. They go before the first bytes.</summary>
    public ParameterSets? LateParameterSets { get; set; }

    public bool HasSequenceSet { get; private set; }

    /// <summary>What comes now has come before, so nothing is to be counted, and no other track to be handed on.</summary>
    public bool IsReplaying { get; set; }

    /// <summary>
    /// The input has been stopped in mid-flow, so the picture being collected at its end is not damaged but unwanted.
    /// </summary>
    public bool IsStopping { get; set; }

    /// <summary>Keeps the present state, in place of any that was kept before.</summary>
    public void Save() => (saved ??= new AccessUnitAssembler(sink, counters, logger)).CopyFrom(this);

    public void Restore() => CopyFrom(saved!);

    public void CountMalformed() => counters.PacketsMalformed += IsReplaying ? 0 : 1;

    /// <summary>Hands on what is held, and expects a new sender or new counters.</summary>
    public void Restart(VideoCarrier newCarrier)
    {
        Finish(isCut: false);
        restarted = PicturesDelivered > 0;
        counters.SenderRestarts += restarted ? 1 : 0;
        (carrier, marks, stamp, loss) = (newCarrier, default, null, default);
        marks.Interrupt();
        Clock.Restart(carrier == VideoCarrier.MpegTs ? 33 : 32);
    }

    /// <summary>Names the codec of what follows. At a change, what is held is handed on first.</summary>
    public void SetCodec(VideoCodec codec)
    {
        if (codec != Syntax.Codec)
        {
            Finish(isCut: false);
            (Syntax, boundaries) = (codec.Syntax, codec.Syntax.NewBoundaries());
        }
    }

    /// <summary>Gives the sender's timestamp for the picture that follows.</summary>
    public void Stamp(long timestamp, TimeSpan arrival)
    {
        if (timestamp == stamp)
        {
            return;
        }

        FindUnits(isFinal: true);

        // A PES packet may begin anywhere in a picture; an RTP packet holds one picture only.
        if (carrier == VideoCarrier.Rtp)
        {
            EndUnit();
            Deliver(pictureEnd ?? buffer.Length);
            boundaries.Reset();
        }

        (stamp, stampIsTaken) = (timestamp, false);
        loss.NoteStamp();
        Clock.Start(timestamp, arrival);
    }

    public void Append(ReadOnlySpan<byte> bytes, TimeSpan arrival)
    {
        if (LateParameterSets is { } late && late.Codec == Syntax.Codec)
        {
            LateParameterSets = null;
            Append(late.Units, arrival);
            EndUnit();
        }

        if (buffer.Length + bytes.Length > InputLimits.AccessUnitBytes)
        {
            if (!hasWarnedOfSize)
            {
                hasWarnedOfSize = true;
                logger.PictureTooLarge(InputLimits.AccessUnitBytes >> 20);
            }

            CountMalformed();
            Finish(isCut: true);
        }

        if (carrier == VideoCarrier.MpegTs && marks.IsMarked && bytes is [not 0, ..])
        {
            marks.Judge(opensPicture: false);
        }

        now = arrival;
        buffer.Append(bytes);
        FindUnits(isFinal: false);
    }

    /// <summary>Appends a whole NAL unit that has no start code.</summary>
    public void AppendUnit(ReadOnlySpan<byte> unit, TimeSpan arrival)
    {
        if (!unit.IsEmpty)
        {
            Append(AnnexBUnits.StartCode, arrival);
            Append(unit, arrival);
            EndUnit();
        }
    }

    /// <summary>
    /// A fragment under the current stamp has come. If its unit's start was lost, this is the header it repeats; else empty.
    /// </summary>
    public void NoteLaterFragment(ReadOnlySpan<byte> headless, TimeSpan arrival)
    {
        now = arrival;
        if (!headless.IsEmpty && Syntax.Describe(headless).IsSlice)
        {
            marks.Interrupt();
            if (picture is null)
            {
                Open(headIsLost: true);
            }

            int header = (headless[0] & ~NalInfo.CutBit) | (headless is [_, var second] ? second << 8 : 0);
            picture = picture!.Value with { HeadlessSliceHeader = (ushort)header };
        }

        if (picture is not null && pictureEnd is null && !buffer.IsInUnit)
        {
            marks.Judge(opensPicture: false);
            Extend();
        }
    }

    /// <summary>The latest NAL unit is whole.</summary>
    public void EndUnit()
    {
        FindUnits(isFinal: true);
        buffer.EndUnit(isCut: false, Syntax);
    }

    /// <summary>The sender hints that the picture ends here.</summary>
    public void MarkEnd()
    {
        FindUnits(isFinal: true);
        if (picture is not null)
        {
            marks.Mark();
            if (marks.AreTrusted)
            {
                EndUnit();
                Deliver(pictureEnd ?? buffer.Length);
            }
        }
    }

    /// <summary>Packets are missing here. A unit that has not ended is cut.</summary>
    /// <param name="packets">How many.</param>
    /// <param name="picturesAtMost">How many pictures they can have touched; zero if both sides are of one picture.</param>
    public void Lose(int packets, int picturesAtMost)
    {
        FindUnits(isFinal: true);
        bool isCut = buffer.IsInUnit && !(marks.IsMarked && carrier == VideoCarrier.MpegTs);
        bool tookTail = picture is not null && pictureEnd is null && loss.IsEmpty && (isCut || marks.AreTrusted);
        buffer.EndUnit(isCut, Syntax);
        loss.Add(packets, picturesAtMost, tookTail);

        // A PTS whose first slice is missing may be that of any picture in the gap.
        stampIsTaken |= carrier != VideoCarrier.Rtp;
        marks.Interrupt();
    }

    /// <inheritdoc cref="AccessUnitOutput.AnnounceCatchingUp"/>
    public void AnnounceCatchingUp() => Output.AnnounceCatchingUp();

    /// <summary>Hands on the picture being collected, and forgets whatever follows it.</summary>
    public void Finish(bool isCut)
    {
        FindUnits(isFinal: true);
        buffer.EndUnit(isCut, Syntax);
        picture = IsStopping || picture is null ? null : picture.Value with { MayLackEnd = true };
        Deliver(pictureEnd ?? buffer.Length);
        buffer.Consume(buffer.Length);
    }

    private void CopyFrom(AccessUnitAssembler other)
    {
        if (Syntax != other.Syntax)
        {
            (Syntax, boundaries) = (other.Syntax, other.Syntax.NewBoundaries());
        }

        buffer.CopyFrom(other.buffer);
        boundaries.CopyFrom(other.boundaries);
        Clock.CopyFrom(other.Clock);
        (marks, loss, restarted, now) = (other.marks, other.loss, other.restarted, other.now);
        (stamp, stampIsTaken) = (other.stamp, other.stampIsTaken);
        (picture, pictureEnd, picturePosition) = (other.picture, other.pictureEnd, other.picturePosition);
    }

    private void FindUnits(bool isFinal)
    {
        while (buffer.TryFindUnit(isFinal, out ReadOnlySpan<byte> head))
        {
            NalInfo header = Syntax.Describe(head);
            HasSequenceSet |= header.Kind == NalKind.SequenceParameterSet;
            if (header.IsSlice)
            {
                OnSlice(head);
            }
            else if (header.Kind == NalKind.Delimiter)
            {
                Deliver(pictureEnd ?? buffer.UnitStart);
            }
            else if (picture is not null && (header.IsParameterSet || header.Kind == NalKind.Sei))
            {
                // Only the next slice tells: parameter sets may also stand between the slices of one picture.
                pictureEnd ??= buffer.UnitStart;
            }
        }

        if (buffer.IsInUnit && picture is not null && pictureEnd is null)
        {
            Extend();
        }
    }

    private void OnSlice(ReadOnlySpan<byte> head)
    {
        bool hasNewStamp = stamp is not null && !stampIsTaken;
        bool opens = boundaries.OpensPicture(head);

        // RTP's timestamps show a change of picture even across a gap; elsewhere only the slice headers do.
        opens |= carrier != VideoCarrier.Rtp && boundaries.IsNumberedAnew(buffer.UpToUnitHead(picture is null ? 0 : pictureEnd));
        opens |= hasNewStamp && (picture is null || !loss.IsEmpty);
        if (hasNewStamp || !opens || marks.IsMarked)
        {
            // The first field of a frame need not be marked.
            marks.Judge(opens);
        }

        if (opens)
        {
            Deliver(pictureEnd ?? buffer.UnitStart);
        }

        if (picture is null)
        {
            Open(boundaries.StartsMidPicture);
        }

        pictureEnd = null;
        Extend();
    }

    private void Open(bool headIsLost)
    {
        picture = new AccessUnitInfo
        {
            Codec = Syntax.Codec,

            // The two fields of a frame may share an RTP timestamp, while a PTS is for one picture only.
            Timestamp = stampIsTaken && carrier != VideoCarrier.Rtp ? null : stamp,
            MaxPicturesLostBefore = loss.PicturesBefore(headIsLost),

            // MPEG-TS counts to 16 only, so a gap of a multiple of that leaves no trace.
            LossIsInvisible = carrier != VideoCarrier.Rtp,
            FollowsRestart = restarted,
        };
        (stampIsTaken, restarted, picturePosition) = (true, false, ++Output.Position);
        Extend();
    }

    /// <summary>The latest packet is part of the picture.</summary>
    private void Extend()
    {
        AccessUnitInfo info = picture!.Value;
        picture = info with
        {
            ArrivedAt = now > info.ArrivedAt ? now : info.ArrivedAt,
            PacketsLost = loss.AddTo(info.PacketsLost),
        };
    }

    private void Deliver(int length)
    {
        if (picture is not { } info)
        {
            return;
        }

        if (info.Timestamp is { } raw)
        {
            info = info with { Timestamp = Clock.Place(raw, info.ArrivedAt, info.MaxPicturesLostBefore) };
        }

        (picture, pictureEnd) = (null, null);
        Output.Send(buffer[..length], info with { MayLackEnd = info.MayLackEnd || !loss.IsEmpty }, picturePosition);
        buffer.Consume(length);
    }
}
