using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Pipeline.Repair.Presentation;
using StreamConceal.Transport.Bitstream;

namespace StreamConceal.Pipeline.Tests.Repair;

/// <summary>The playout alone. Times are in frames, and a drawn frame shows as "~" and its time.</summary>
public sealed class PlayoutTests : IFrameRenderer<PictureRecord>
{
    private const long Interval = 3000;

    private readonly Playout<PictureRecord> playout;
    private readonly List<(FrameFacts Facts, PictureRecord? Picture)> played = [];
    private FrameTiming timing = new() { Interval = Interval, IsGiven = true };
    private int depth;

    public PlayoutTests() => playout = new(this, new RepairLog(NullLogger.Instance), joinAtOnce: false);

    private string Played =>
        string.Join(' ', played.Select(one => $"{(one.Facts.IsDrawn ? "~" : "")}{one.Facts.Timestamp / Interval}"));

    [Fact]
    public void Frames_come_out_in_the_order_of_their_timestamps()
    {
        depth = 2;

        Add(0, 4, 2, 1, 3);
        Assert.Equal("0 1 2", Played);

        Finish();
        Assert.Equal("0 1 2 3 4", Played);
    }

    [Fact]
    public void Without_timestamps_order_counts_decide_and_frames_are_evenly_spaced()
    {
        (depth, timing) = (1, timing with { IsGiven = false });

        Array.ForEach([0, 4, 2], order => Add(Picture(0, order)));
        Finish();

        Assert.Equal([0, 2, 4], played.Select(one => one.Picture!.Order));
        Assert.Equal("0 1 2", Played);
    }

    [Theory]
    [InlineData(0, "0 4")]
    [InlineData(2, "0 ~1 ~2 4")]
    [InlineData(9, "0 ~1 ~2 ~3 4")]
    public void No_more_empty_slots_are_filled_than_frames_can_have_been_lost(int lost, string expected)
    {
        Add(0);
        playout.NoteLoss(new LossNotice(lost, 4 * Interval, null));
        Add(4);

        Assert.Equal(expected, Played);
    }

    [Fact]
    public void A_loss_does_not_explain_a_later_pause()
    {
        Add(0);
        playout.NoteLoss(new LossNotice(9, 2 * Interval, null));
        Add(2, 6);

        Assert.Equal("0 ~1 2 6", Played);
    }

    [Fact]
    public void A_stand_in_gives_its_slot_to_the_real_frame()
    {
        depth = 1;
        PictureRecord standIn = new() { Facts = new() { Timestamp = Interval, UnitIndex = -1 } };
        Add(0);
        Add(standIn);

        Assert.Same(standIn, playout.Add(Picture(1), timing));
    }

    [Fact]
    public void A_last_frame_of_which_only_a_part_came_is_drawn()
    {
        Add(0, 1);
        playout.NoteLoss(new LossNotice(1, 3 * Interval, CertainAt: 2 * Interval));
        Finish();

        Assert.Equal("0 1 ~2", Played);
    }

    [Fact]
    public void Frames_before_the_first_entry_point_are_hidden()
    {
        Add(new PictureRecord());
        Add(1, 2);

        Assert.Equal("1 2", Played);
    }

    [Fact]
    public void A_copy_takes_the_playout_back_in_time()
    {
        Playout<PictureRecord> saved = new(this, new RepairLog(NullLogger.Instance), joinAtOnce: false);
        depth = 1;
        Add(0, 2);
        saved.CopyFrom(playout);
        Add(4, 3);

        playout.CopyFrom(saved);
        Add(1, 4);

        Assert.Equal("0 2 3 1 2", Played);
    }

    void IFrameRenderer<PictureRecord>.Show(PictureRecord picture, in FrameFacts facts) => played.Add((facts, picture));

    void IFrameRenderer<PictureRecord>.Draw(
        PictureRecord? beforePrevious, PictureRecord previous, PictureRecord? next, in FrameFacts facts) =>
            played.Add((facts, null));

    private static PictureRecord Picture(int slot, int? order = null) =>
        new() { Facts = new() { Timestamp = slot * Interval }, Order = order ?? 2 * slot, IsEntryPoint = true };

    private void Add(params int[] slots) => Array.ForEach(slots, slot => Add(Picture(slot)));

    private void Add(PictureRecord picture)
    {
        playout.Add(picture, timing);
        Play();
    }

    private void Play()
    {
        while (playout.Due(depth, timing) is { } due)
        {
            playout.Play(due, timing);
        }
    }

    private void Finish()
    {
        for (; depth >= 0; depth--)
        {
            Play();
        }

        playout.Finish(timing);
    }
}
