using StreamConceal.Codecs.Decoding;
using StreamConceal.Concealment;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Repair.Sequencing;

/// <summary>The first stage of the repair: it decides what is decoded next, and what was lost. It touches no samples.</summary>
internal sealed class Sequencer(ISequenceSink sink, RepairLog log)
{
    /// <summary>How far beyond the newest picture a lost one can lie, where B-frames reorder.</summary>
    private const int ReorderReach = 16;

    private const int FramesToShowHabits = 8;
    private const int FramesToGuessAcross = 4;

    private readonly FrameClock clock = new();
    private readonly StandIns standIns = new();
    private IPictureSequence sequence = VideoCodec.H264.Syntax.NewSequence();
    private State state = new() { LossUntil = long.MinValue };

    public FrameTiming Timing => clock.Timing;

    /// <summary>The <see cref="FrameFacts.UnitIndex"/> of the unit that is pushed next.</summary>
    public long NextUnit => state.Units;

    /// <summary>
    /// How many frames the playout must keep back. Outputs state a frame rate with their first frame, so that one also
    /// waits until the rate is known.
    /// </summary>
    public int Depth => clock.KnowsInterval || state.Frames > FramesToShowHabits ? ReorderDepth : state.Frames;

    /// <summary>A stream need not declare its reordering, so it gets a few frames to show it.</summary>
    private int ReorderDepth => Math.Max(state.DecoderDepth, !state.HidesReordering ? 0
        : state.Frames <= (state.DecoderDepth > 0 || !Timing.IsGiven ? FramesToShowHabits : 2) ? state.Frames
        : state.LeavesRoom ? 1 : 0);

    /// <summary>Takes the next unit in decoding order. Bad data never throws.</summary>
    public void Push(in AccessUnit unit)
    {
        AccessUnitInfo info = unit.Info;
        long index = state.Units++;
        state.ArrivedAt = info.ArrivedAt;
        state.PacketsLost += info.PacketsLost;
        if (Adopt(info.Codec))
        {
            sink.OnCodec(info.Codec);
        }

        if (sequence.Read(unit.Data) is not { } header || Refuses(header))
        {
            sink.OnParameterSets(sequence.ParameterSetsOf(unit.Data));
            NoteUndecodable(info);
            return;
        }

        if (info is { Timestamp: null, MaxPicturesLostBefore: > 0 } && Timing is { IsGiven: true, Reorders: false }
            && header is { IsIdr: false, IsField: false, FramesAfterPrevious: not (> 0 and <= FramesToGuessAcross) })
        {
            // Its time went with its start, and its number does not tell it beyond doubt.
            NoteUndecodable(info);
            return;
        }

        if (header.IsSkipped)
        {
            sink.OnParameterSets(sequence.ParameterSetsOf(unit.Data));
            NoteLoss(info.MaxPicturesLostBefore, Timing.Newest);
            return;
        }

        long timestamp = clock.Stamp(info, header);
        NoteLoss(info.MaxPicturesLostBefore, timestamp);
        if (state.LostBeforeGuess > 0)
        {
            sink.OnLoss(new LossNotice(state.LostBeforeGuess, state.LossUntil = Math.Max(state.LossUntil, timestamp), null));
        }

        state.LostBeforeGuess = info.Timestamp is null && Timing.IsGiven ? info.MaxPicturesLostBefore : 0;
        (state.HidesReordering, state.LeavesRoom) = (header.HidesReordering, header.FramesAfterPrevious > 1
            && state.MayBeLost == 0);
        PossibleLoss loss = info.FollowsRestart ? default : new(state.MayBeLost, info.LossIsInvisible);
        sequence.PlanStandIns(timestamp, loss, Timing, standIns);
        state.MayBeLost = 0;
        if (standIns.Count > 0 || header.HasGuessedSets)
        {
            state.LossUntil = Math.Max(state.LossUntil, timestamp);
            sink.OnParameterSets(sequence.ParameterSetsOf(unit.Data));
            DecodeStandIns();
            timestamp = Timing.IsGiven || Timing.Reorders ? timestamp : Timing.Newest + Timing.Interval;
        }

        FrameFacts facts = new()
        {
            Timestamp = timestamp,
            UnitIndex = index,
            LastUnitIndex = index,
            Type = header.Type,
            IsIdr = header.IsIdr,
            PacketsLost = state.PacketsLost,
            ArrivedAt = info.ArrivedAt,
        };
        if (Decode(unit.Data, new DecodeStep(facts, Timing, WaitPolicy.OffersMotion(header), header.HasGuessedSets)))
        {
            state.PacketsLost = 0;
        }
        else
        {
            NoteUndecodable(info with { MaxPicturesLostBefore = 0 });
        }
    }

    /// <summary>No further unit is at hand: gives up on an undecodable picture, if its place is certain.</summary>
    public void CatchUp()
    {
        sequence.PlanStandInsAhead(Timing, standIns);
        state.MayBeLost -= standIns.Count;
        DecodeStandIns();
    }

    public void CopyFrom(Sequencer other)
    {
        Adopt(other.state.Codec);
        sequence.CopyFrom(other.sequence);
        clock.CopyFrom(other.clock);
        state = other.state;
    }

    /// <summary>Returns whether the codec has changed.</summary>
    private bool Adopt(VideoCodec codec)
    {
        bool changes = codec != state.Codec;
        (sequence, state.Codec) = (changes ? codec.Syntax.NewSequence() : sequence, codec);
        return changes;
    }

    private void DecodeStandIns()
    {
        for (int i = 0; i < standIns.Count; i++)
        {
            FrameFacts facts =
                new()
                {
                    Timestamp = standIns.TimestampOf(
                    i),
                    UnitIndex = -1,
                    LastUnitIndex = -1,
                    Type = '?',
                    ArrivedAt = state.ArrivedAt
                };
            Decode(standIns.UnitOf(i), new DecodeStep(facts, Timing, OffersMotion: false));
        }

        standIns.Clear();
    }

    private bool Decode(ReadOnlySpan<byte> unit, in DecodeStep step)
    {
        DecodeResult result = sink.OnPicture(unit, step);
        state.DecoderDepth = result.ReorderDepth;
        if (!result.BeganFrame)
        {
            return result.HasPicture;
        }

        long timestamp = step.Facts.Timestamp;
        clock.NoteDecoded(timestamp, reorders: result.ReorderDepth > 0);
        if (step.Facts.UnitIndex >= 0)
        {
            sequence.NoteDecoded(timestamp, result.ResetsOrder, step.Timing);
            state.Frames = Math.Min(state.Frames, FramesToShowHabits) + 1;
            clock.Learn(timestamp, ReorderDepth, state.LossUntil);
        }

        return true;
    }

    /// <summary>The unit brought no picture. If it held any sign of a slice, one was sent.</summary>
    private void NoteUndecodable(in AccessUnitInfo info)
    {
        long? given = Timing.IsGiven ? info.Timestamp + clock.Offset : null;
        long timestamp = given ?? Timing.Newest;
        bool wasSent = !state.IsRefused && sequence.NoteUndecodable(given, info.HeadlessSliceHeader);
        NoteLoss(info.MaxPicturesLostBefore + (wasSent ? 1 : 0), timestamp + Timing.Interval, wasSent ? timestamp : null);
    }

    private void NoteLoss(int pictures, long before, long? certainAt = null)
    {
        if (pictures > 0)
        {
            state.MayBeLost = (int)Math.Min(int.MaxValue / 2, (long)state.MayBeLost + pictures);
            state.LossUntil = Math.Max(before, Timing.Newest) + (Timing.Reorders ? ReorderReach * Timing.Interval : 0);
            sink.OnLoss(new LossNotice(pictures, state.LossUntil, certainAt));
        }
    }

    private bool Refuses(in PictureHeader header)
    {
        bool isTooLarge =
            (long)DamageMap.BlocksIn(header.Width) * DamageMap.BlocksIn(header.Height) > VideoDecoder.MaxMacroblocks;
        if (isTooLarge && !state.IsRefused)
        {
            log.PictureTooLarge(header.Width, header.Height, VideoDecoder.MaxMacroblocks);
        }
        else if (header.Unsupported is { } tool && !state.IsRefused)
        {
            log.Unsupported(tool);
        }
        else if (header.HasOtherLayers && !state.HasOtherLayers)
        {
            log.BaseLayerOnly();
        }

        state.HasOtherLayers |= header.HasOtherLayers;
        return state.IsRefused = isTooLarge || header.Unsupported is not null;
    }

    private struct State
    {
        public long Units;
        public TimeSpan ArrivedAt;
        public VideoCodec Codec;
        public int DecoderDepth;
        public bool HidesReordering;

        /// <summary>The latest picture's order count leaves room for others before it, and no loss explains that.</summary>
        public bool LeavesRoom;

        /// <summary>Received ones, up to one more than <see cref="FramesToShowHabits"/>.</summary>
        public int Frames;
        public bool IsRefused;
        public bool HasOtherLayers;

        /// <summary>Since the last picture that was decoded.</summary>
        public int PacketsLost;

        /// <summary>Pictures, since the last one that was read.</summary>
        public int MayBeLost;
        public long LossUntil;

        /// <summary>
        /// The latest picture lost its time in a gap, so the slots of this many may lie after the one that it got.
        /// </summary>
        public int LostBeforeGuess;
    }
}
