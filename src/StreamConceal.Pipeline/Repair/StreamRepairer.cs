using Microsoft.Extensions.Logging;
using StreamConceal.Codecs.Decoding;
using StreamConceal.Concealment;
using StreamConceal.Pipeline.Repair.Display;
using StreamConceal.Pipeline.Repair.Gaps;
using StreamConceal.Pipeline.Repair.Pictures;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Bitstream.H264;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Repair;

/// <summary>
/// Access units in, one repaired frame out for each frame sent, in display order. It serves one thread, and ignores audio.
/// </summary>
internal sealed class StreamRepairer : IMediaSink, IDisposable
{
    /// <summary>Bounds the wait for a preview in a stream where none ever comes.</summary>
    private const int MaxHeldForPreview = 8;

    private const int UnitsToShowReordering = 8;

    private readonly HeaderReader headers = new();
    private readonly FrameClock clock = new();
    private readonly PictureStore store = new();
    private readonly RepairSettings settings;
    private readonly RepairLog log;
    private readonly GapPlanner gaps;
    private readonly PictureMender mender;
    private readonly PictureTracker tracker;
    private readonly H264Decoder decoder;
    private readonly DisplayQueue queue;
    private readonly Presenter presenter;
    private readonly LookAheadLine line;
    private long unitIndex = -1;
    private long pictureId;
    private TimeSpan arrivedAt;
    private int packetsLost;
    private bool isTooLarge;

    public StreamRepairer(RepairSettings settings, IFrameSink sink, ILogger logger)
    {
        this.settings = settings;
        log = new RepairLog(logger);
        gaps = new GapPlanner(clock);
        mender = new PictureMender(settings, store, clock);
        tracker = new PictureTracker(store, mender, clock, log, ReleaseMended);
        decoder = new H264Decoder(tracker);
        queue = new DisplayQueue(clock);
        line = new LookAheadLine(sink, settings);
        presenter = new Presenter(line, mender, clock, log, settings.JoinAtOnce);
    }

    /// <summary>May be changed between units, to shed load.</summary>
    public ConcealmentPreset Preset
    {
        get => mender.Preset;
        set => mender.Preset = line.Preset = value;
    }

    private bool Reorders => decoder.ReorderDepth > 0;

    /// <summary>A stream need not declare its reordering, so one without timestamps gets a few units to show it.</summary>
    private int Depth => Math.Max(decoder.ReorderDepth, clock.IsGiven || unitIndex >= UnitsToShowReordering ? 0 : 2);

    /// <summary>Decodes a unit and hands on every frame that is ready. Bad data never throws.</summary>
    public void Push(in AccessUnit unit)
    {
        unitIndex++;
        AccessUnitInfo info = unit.Info;
        arrivedAt = info.ArrivedAt;
        packetsLost += info.PacketsLost;
        gaps.NoteLoss(info.MaxPicturesLostBefore);
        if (headers.Read(unit.Data, out NalHeader slice) is not { } header || Refuses(header.Sequence))
        {
            DecodeParameterSets(unit.Data);
            NoteUnusable(info, slice.IsSlice ? slice : new NalHeader((byte)info.HeadlessSliceHeader));
            return;
        }

        long timestamp = clock.Stamp(info, header, Reorders);
        presenter.NoteLoss(info.MaxPicturesLostBefore, timestamp, Reorders);
        List<Placeholder> placeholders = gaps.Plan(header, timestamp, info, Reorders);
        if (placeholders.Count > 0)
        {
            // They are written for the parameter sets of this unit.
            DecodeParameterSets(unit.Data);
            DecodePlaceholders(placeholders);
            timestamp = clock.IsGiven || Reorders ? timestamp : clock.Newest + clock.Interval;
        }

        bool previews = tracker.WantsPreview && header.Type != 'I' && !header.IsField;
        if (!previews)
        {
            tracker.Settle();
        }

        FrameFacts facts =
            new() { Timestamp = timestamp, UnitIndex = unitIndex, PacketsLost = packetsLost, ArrivedAt = info.ArrivedAt };
        if (Decode(unit.Data, header, facts, previews))
        {
            packetsLost = 0;
        }
        else
        {
            NoteUnusable(info with { MaxPicturesLostBefore = 0 }, slice);
        }

        Release(Depth, mustShow: false);
    }

    /// <summary>
    /// Stops holding frames for the sake of units that have not arrived; see <see cref="IMediaSink.OnCaughtUp"/>.
    /// </summary>
    public void CatchUp()
    {
        if (settings.LookAhead == 0)
        {
            DecodePlaceholders(gaps.PlanGlimpsed(Reorders));
        }

        Release(Depth, mustShow: settings.LookAhead == 0);
    }

    /// <summary>Hands on the frames that are still held.</summary>
    public void Finish()
    {
        tracker.CompleteLoneField();
        tracker.Settle();
        for (int depth = Depth; depth >= 0; depth--)
        {
            Release(depth, mustShow: true);
        }

        presenter.Finish();
        line.Finish();
    }

    public void Dispose()
    {
        decoder.Dispose();
        presenter.Dispose();
        line.Dispose();
        mender.Dispose();
        store.Dispose();
    }

    void IMediaSink.OnVideo(in AccessUnit unit) => Push(unit);

    void IMediaSink.OnCaughtUp() => CatchUp();

    void IMediaSink.OnAudioFormat(AudioFormat format)
    {
    }

    void IMediaSink.OnAudio(ReadOnlySpan<byte> frame, long timestamp)
    {
    }

    private bool Refuses(in SequenceParameterSet sequence)
    {
        bool wasTooLarge = isTooLarge;
        isTooLarge = sequence.WidthInMacroblocks * sequence.HeightInMacroblocks > H264Decoder.MaxMacroblocks;
        if (isTooLarge && !wasTooLarge)
        {
            log.PictureTooLarge(16 * sequence.WidthInMacroblocks, 16 * sequence.HeightInMacroblocks, H264Decoder.MaxMacroblocks);
        }

        return isTooLarge;
    }

    /// <summary>Gives the decoder the units that stand before the first slice.</summary>
    private void DecodeParameterSets(ReadOnlySpan<byte> data)
    {
        foreach (ReadOnlySpan<byte> unit in new AnnexBUnits(data))
        {
            if (new NalHeader(unit[0]).IsSlice && data.Overlaps(unit, out int offset))
            {
                data = data[..(offset - AnnexBUnits.StartCode.Length)];
                break;
            }
        }

        decoder.Decode(data, pictureId);
    }

    /// <summary>The unit brought no picture. If it held any sign of a slice, one was sent.</summary>
    private void NoteUnusable(in AccessUnitInfo info, NalHeader slice)
    {
        long? timestamp = clock.IsGiven ? info.Timestamp : null;
        bool wasSent = slice.IsSlice && !isTooLarge;
        presenter.NoteLoss(
            info.MaxPicturesLostBefore + (wasSent ? 1 : 0), (timestamp ?? clock.Newest) + clock.Interval, Reorders);
        if (wasSent)
        {
            gaps.NoteGlimpse(timestamp, slice);
            presenter.NoteGlimpse(timestamp ?? clock.Newest);
        }
    }

    private void DecodePlaceholders(List<Placeholder> placeholders)
    {
        Span<byte> slice = stackalloc byte[SliceHeader.EmptySliceCapacity];
        foreach ((SliceHeader header, long timestamp) in placeholders)
        {
            FrameFacts facts = new() { Timestamp = timestamp, UnitIndex = -1, ArrivedAt = arrivedAt };
            Decode(slice[..header.WriteEmptySlice(slice)], header, facts, previews: false);
        }
    }

    private bool Decode(ReadOnlySpan<byte> data, in SliceHeader header, in FrameFacts facts, bool previews)
    {
        tracker.Expect(facts with { Type = header.Type, IsIdr = header.IsIdr && facts.UnitIndex >= 0 });
        decoder.Decode(data, ++pictureId, previews);
        foreach (TrackedPicture picture in tracker.Begun)
        {
            gaps.NoteDecoded(header, facts.Timestamp, picture.Decoded.Is(PictureTraits.ResetsOrder), picture.IsPlaceholder);
            clock.NoteDecoded(facts.Timestamp);
            if (queue.Add(picture, presenter.ExpectsLoss) is { } displaced)
            {
                store.Discard(displaced);
            }
        }

        return tracker.HasDecoded;
    }

    /// <summary>Without reordering, a frame that waited for a preview need not wait for that picture's decoding too.</summary>
    private void ReleaseMended()
    {
        if (Depth == 0)
        {
            Release(depth: 0, mustShow: false);
        }
    }

    /// <param name="depth">How many frames to keep back for reordering.</param>
    /// <param name="mustShow">Whether a damaged frame goes out now, without the next picture's motion.</param>
    private void Release(int depth, bool mustShow)
    {
        while (queue.Peek(depth) is { State: not RepairState.HalfDecoded } picture)
        {
            if (picture.State == RepairState.Deferred)
            {
                if (!mustShow && queue.Count <= depth + MaxHeldForPreview)
                {
                    return;
                }

                tracker.MendProvisionally();
            }

            queue.Take(picture);
            if (presenter.Show(picture))
            {
                store.Retire(picture);
            }
            else
            {
                store.Discard(picture);
            }
        }
    }
}
