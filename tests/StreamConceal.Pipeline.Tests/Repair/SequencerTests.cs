using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Pipeline.Repair.Sequencing;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Bitstream.H264;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Tests.Repair;

/// <summary>
/// The sequencer alone, on slices that are only a header. A step shows as its time in frames, after "~" for a stand-in and
/// "I" for an IDR.
/// </summary>
public sealed class SequencerTests : ISequenceSink
{
    private const long Interval = 3000;

    private readonly Sequencer sequencer;
    private readonly HeaderReader headers = new();
    private readonly List<(DecodeStep Step, SliceHeader Header)> steps = [];
    private readonly List<LossNotice> losses = [];
    private SliceHeader template;

    public SequencerTests()
    {
        sequencer = new Sequencer(this, new RepairLog(NullLogger.Instance));
        Declare(orderType: "011");
    }

    private string Steps => string.Join(' ', steps.Select(one =>
        $"{(one.Step.Facts.UnitIndex < 0 ? "~" : "")}{(one.Header.IsIdr ? "I" : "")}"
        + $"{one.Step.Facts.Timestamp / (double)Interval:0.#}"));

    [Fact]
    public void Each_lost_reference_gets_a_stand_in_at_its_own_time()
    {
        Push(0, 0);
        Push(1, 1);
        Push(4, 4, lost: 7);

        Assert.Equal("I0 1 ~2 ~3 4", Steps);
        Assert.Equal([0, 1, 2, 3, 4], steps.Select(one => one.Header.FrameNumber));
        Assert.Equal(7, Assert.Single(losses).Pictures);
    }

    [Fact]
    public void A_frame_number_that_starts_again_shows_a_lost_IDR()
    {
        Run(0..6);
        Push(8, 1, lost: 3);

        Assert.EndsWith("5 ~6 ~I7 8", Steps, StringComparison.Ordinal);
    }

    [Fact]
    public void A_pause_without_lost_packets_is_no_loss()
    {
        Run(0..3);
        Push(9, 3);

        Assert.Equal("I0 1 2 9", Steps);
        Assert.Empty(losses);
    }

    [Fact]
    public void Nothing_is_made_up_across_a_restart()
    {
        Run(0..3);
        sequencer.Push(
            new AccessUnit(Slice(9), new() { Timestamp = 9 * Interval, MaxPicturesLostBefore = 9, FollowsRestart = true }));

        Assert.Equal("I0 1 2 9", Steps);
    }

    [Fact]
    public void A_picture_that_lost_its_head_is_given_up_once_no_unit_is_at_hand()
    {
        Run(0..3);
        sequencer.Push(new AccessUnit([], new() { Timestamp = 3 * Interval, HeadlessSliceHeader = 0x41 }));
        Assert.Equal("I0 1 2", Steps);

        sequencer.CatchUp();
        Push(4, 4);

        Assert.Equal("I0 1 2 ~3 4", Steps);
    }

    [Fact]
    public void Without_timestamps_a_frame_number_far_past_a_lost_IDR_gets_only_a_few_stand_ins()
    {
        Declare(orderType: "011", frameNumberBits: "0001101");
        sequencer.Push(new AccessUnit(Slice(0), default));
        sequencer.Push(new AccessUnit(Slice(50_000), new() { MaxPicturesLostBefore = 60_000 }));

        Assert.Equal(16, steps.Count(one => one.Step.Facts.UnitIndex < 0));
    }

    [Fact]
    public void Uneven_times_invent_no_IDR()
    {
        double[] slots = [0, 0.7, 2.1, 2.8, 4.6, 5.3, 6.1, 8.0, 8.7, 9.4, 10.9];
        Array.ForEach([.. slots.Index()], frame => Push(frame.Item, frame.Index));
        Push(13.4, slots.Length, lost: 3);

        Assert.DoesNotContain("~", Steps);
    }

    [Fact]
    public void Time_goes_on_where_the_senders_stands_still()
    {
        Run(0..4);
        Array.ForEach([4, 5, 6], frame => Push(3, frame));

        Assert.Equal("I0 1 2 3 4 5 6", Steps);
    }

    [Fact]
    public void An_order_count_that_steps_by_one_puts_a_lost_IDR_in_its_place()
    {
        Declare(orderType: "1 1");
        Array.ForEach([0, 1, 2, 3, 4, 5], frame => Push(frame, frame, order: frame));
        Push(8, 2, lost: 3, order: 2);

        Assert.EndsWith("5 ~I6 ~7 8", Steps, StringComparison.Ordinal);
    }

    [Fact]
    public void A_lost_long_term_IDR_has_a_long_term_stand_in()
    {
        template = template with { IsLongTerm = true };
        Run(0..6);
        Push(7, 1, lost: 1);

        Assert.True(steps[^2].Header is { IsIdr: true, IsLongTerm: true });
    }

    [Fact]
    public void A_copy_takes_the_sequencer_back_to_before_a_loss()
    {
        Sequencer saved = new(this, new RepairLog(NullLogger.Instance));
        Run(0..3);
        saved.CopyFrom(sequencer);
        Push(4, 4, lost: 1);

        sequencer.CopyFrom(saved);
        Run(3..5);

        Assert.Equal("I0 1 2 ~3 4 3 4", Steps);
    }

    void ISequenceSink.OnCodec(VideoCodec codec) => Assert.Fail($"The stream changed to {codec}");

    void ISequenceSink.OnParameterSets(ReadOnlySpan<byte> units) => headers.Read(units);

    DecodeResult ISequenceSink.OnPicture(ReadOnlySpan<byte> unit, in DecodeStep step)
    {
        steps.Add((step, headers.Read(unit)!.Value));
        return new DecodeResult(HasPicture: true, BeganFrame: true, ResetsOrder: false, ReorderDepth: 0);
    }

    void ISequenceSink.OnLoss(in LossNotice loss) => losses.Add(loss);

    /// <summary>Sends the parameter sets of a Main stream of one macroblock. The arguments are their fields, in bits.</summary>
    private void Declare(string orderType, string frameNumberBits = "1", int allowsGaps = 0)
    {
        byte[] sets =
        [
            .. BitStrings.Unit(0x67, $"01001101 00000000 00011110 1 {frameNumberBits} {orderType} 011 {allowsGaps} 1 1 1 1 0 0"),
            .. BitStrings.Unit(0x68, "1 1 0 0 1 1 1 0 00 1 1 1 0 0 0"),
        ];
        sequencer.Push(new AccessUnit(sets, default));
        Assert.True(SequenceParameterSet.TryParse(sets.AsSpan(3), out SequenceParameterSet sequence));
        template = new SliceHeader { Sequence = sequence, IsReference = true };
    }

    private void Run(Range frames)
    {
        for (int frame = frames.Start.Value; frame < frames.End.Value; frame++)
        {
            Push(frame, frame);
        }
    }

    private void Push(double slot, int frameNumber, int lost = 0, int order = 0) =>
        sequencer.Push(new AccessUnit(
            Slice(frameNumber, order), new() { Timestamp = (long)(slot * Interval), MaxPicturesLostBefore = lost }));

    private byte[] Slice(int frameNumber, int order = 0)
    {
        byte[] unit = new byte[SliceHeader.EmptySliceCapacity];
        return unit[..(template with { FrameNumber = frameNumber, OrderLsb = order, IsIdr = frameNumber == 0 })
            .WriteEmptySlice(unit)];
    }
}
