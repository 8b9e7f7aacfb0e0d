using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Decoding;
using StreamConceal.Concealment;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Pipeline.Repair.Loop;
using StreamConceal.Testing;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Bitstream.H264;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Tests.Repair;

public class StreamRepairerTests
{
    private static readonly TestClip Camera = new();

    public static TheoryData<Sender> AllSenders => [.. Enum.GetValues<Sender>()];

    [Theory]
    [MemberData(nameof(AllSenders))]
    public void Without_loss_the_frames_equal_FFmpegs_bit_for_bit(Sender sender)
    {
        TestClip clip = new(sender);

        RepairRun run = new(RepairRun.Edit(clip, (_, unit) => unit), new() { LookAhead = sender == Sender.Drone ? 10 : 0 });

        Assert.Equal(clip.Decoded.Frames, run.Frames);
        Assert.All(run.Facts, facts => Assert.Equal((0, 0.0), (facts.MacroblocksConcealed, facts.TaintedShare)));
    }

    [Theory]
    [MemberData(nameof(AllSenders))]
    public void Every_preset_beats_FFmpegs_concealment_of_lost_and_cut_frames(Sender sender)
    {
        TestClip clip = new(sender);
        RepairRun Run(RepairSettings settings) => new(
            RepairRun.Edit(
                clip, (index, unit) => index is 5 or 19 ? null : index is 9 or 33 ? RepairRun.Cut(unit, size => size / 2) : unit),
            settings);

        RepairRun ffmpeg = Run(new() { Method = RepairMethod.Ffmpeg });

        // Frames 9 to 14 bear both kinds of loss. Over the whole clip, the frames that both get right dilute the gain.
        Assert.All(Enum.GetValues<ConcealmentPreset>().Select(preset => Run(new() { Preset = preset })), ours =>
        {
            Assert.InRange(ours.Psnr(clip.Decoded, 9..15), ffmpeg.Psnr(clip.Decoded, 9..15) + 0.5, 99);
            Assert.InRange(ours.Psnr(clip.Decoded, ..), ffmpeg.Psnr(clip.Decoded, ..), 99);
        });
    }

    [Fact]
    public void By_default_a_damaged_frame_is_shown_without_waiting_for_the_next()
    {
        RepairRun run =
            new(RepairRun.Edit(Camera, (index, unit) => index % 4 == 3 ? RepairRun.Cut(unit, size => size / 2) : unit));

        Assert.Equal(Enumerable.Range(1, Camera.Frames), run.ShownAfterEachUnit);
    }

    [Theory]
    [InlineData(5, 5, false)]
    [InlineData(5, 5, true)]
    [InlineData(5, 8, true)]
    [InlineData(14, 14, false)]
    public void A_frame_that_lost_its_head_goes_out_at_once_at_no_cost_to_later_ones(int first, int last, bool followsCut)
    {
        RepairRun Run(byte[]? remnant) => new(RepairRun.Edit(Camera, (index, unit) =>
            index >= first && index <= last ? remnant
            : followsCut && index == first - 1 ? RepairRun.Cut(unit, size => size / 2)
            : unit));

        RepairRun headless = Run([]), missing = Run(null);

        Assert.Equal(first + 1, headless.ShownAfterEachUnit[first]);
        Assert.Equal(Camera.AccessUnits().Select(unit => unit.Timestamp), headless.Timestamps);
        Assert.Equal(missing.Frames.Skip(first + 1), headless.Frames.Skip(first + 1));
    }

    [Fact]
    public void A_frame_that_waited_for_later_motion_reaches_the_sink_outside_the_decoders_callback()
    {
        using StreamRepairer repairer = new(new(), new RefusesDamage(), NullLogger.Instance);
        List<(byte[]? Data, long Timestamp)> units =
            [.. RepairRun.Edit(Camera, (index, unit) => index == 3 ? RepairRun.Cut(unit, size => size / 2) : unit)];
        void Push((byte[]? Data, long Timestamp) unit) =>
            repairer.Push(new AccessUnit(unit.Data, new() { Timestamp = unit.Timestamp }));

        units[..4].ForEach(Push);

        IOException failure = Assert.Throws<IOException>(() => Push(units[4]));
        Assert.DoesNotContain(nameof(VideoDecoder), failure.StackTrace, StringComparison.Ordinal);
    }

    [Fact]
    public void A_run_of_damaged_frames_holds_no_more_pictures_for_being_longer()
    {
        static int Held(int damaged) => new RepairRun(RepairRun.Edit(Camera, (index, unit) =>
            index >= 2 && index < 2 + damaged ? RepairRun.Cut(unit, size => size / 2) : unit)).MapsInUse.Count;

        Assert.Equal(Held(3), Held(12));
    }

    [Fact]
    public void Look_ahead_corrects_the_frames_before_a_keyframe_and_delays_by_no_more_than_asked()
    {
        IEnumerable<(byte[]?, long)> units = RepairRun.Edit(Camera, (index, unit) => index is >= 4 and <= 9 ? null : unit);

        RepairRun plain = new(units), patient = new(units, new() { LookAhead = 8, Preset = ConcealmentPreset.Best });

        Assert.InRange(patient.Psnr(Camera.Decoded, 12..15), plain.Psnr(Camera.Decoded, 12..15) + 0.5, 99);
        Assert.InRange(patient.ShownAfterEachUnit[^1], Camera.Frames - 8, Camera.Frames);
        Assert.Equal(Camera.Decoded.Frames.Skip(15), patient.Frames.Skip(15));
    }

    [Theory]
    [InlineData(RepairMethod.Adaptive)]
    [InlineData(RepairMethod.Paper)]
    public void Lost_keyframe_tail_is_filled_from_the_previous_frame(RepairMethod method)
    {
        RepairRun run = new(
            RepairRun.Edit(
                Camera, (index, unit) => index == 15 ? RepairRun.Cut(unit, size => size / 2) : unit), new() { Method = method });

        Assert.InRange(run.Facts[15].MacroblocksConcealed, 30, 70);
        Assert.InRange(run.Psnr(Camera.Decoded, 15..16), 22, 99);
    }

    [Fact]
    public void Taint_starts_at_the_loss_and_ends_at_the_next_IDR()
    {
        RepairRun run = new(RepairRun.Edit(Camera, (index, unit) => index == 5 ? RepairRun.Cut(unit, size => size / 2) : unit));

        Assert.Equal(
            Enumerable.Range(5, 10), run.Facts.Index().Where(frame => frame.Item.TaintedShare > 0).Select(frame => frame.Index));
        Assert.Equal(
            (double)run.Facts[5].MacroblocksConcealed / run.Facts[5].Macroblocks, run.Facts[5].TaintedShare, tolerance: 0.001);
    }

    [Fact]
    public void In_a_long_outage_the_motion_fades_to_a_held_picture()
    {
        TestClip clip = new() { Width = 96, Height = 64, Frames = 60, KeyInterval = 100 };

        RepairRun run = new(RepairRun.Edit(clip, (index, unit) => index is >= 5 and < 55 ? null : unit));

        Assert.Equal(clip.Frames, run.Frames.Count);
        Assert.NotEqual(run.Frames[4], run.Frames[5]);
        Assert.Equal(run.Frames[30], run.Frames[54]);
        Assert.Equal(
            run.Frames[4].Average(sample => (double)sample), run.Frames[54].Average(sample => (double)sample), tolerance: 15);
        Assert.InRange(run.Frames[54].Distinct().Count(), 100, 256);
    }

    [Fact]
    public void A_unit_that_holds_a_flood_of_keyframes_gives_only_a_few()
    {
        byte[] keyframe = Camera.AccessUnits()[0].Data;

        RepairRun run = new([([.. Enumerable.Repeat(keyframe, 100).SelectMany(bytes => bytes)], 0)]);

        Assert.InRange(run.Frames.Count, 1, 16);
    }

    [Fact]
    public void A_sender_that_merely_slows_down_has_lost_nothing()
    {
        RepairRun run =
            new(Camera.AccessUnits().Select((unit, index) => (unit.Data, index < 20 ? unit.Timestamp : 4 * unit.Timestamp))!);

        Assert.Equal(Camera.Decoded.Frames, run.Frames);
    }

    [Fact]
    public void B_frames_that_bear_decoding_times_come_out_in_display_order()
    {
        TestClip clip = new(Sender.Broadcast);

        RepairRun run = new(clip.AccessUnits().Select((unit, index) => (unit.Data, 3000L * index))!);

        Assert.Equal(clip.Decoded.Frames, run.Frames);
        Assert.Equal(Enumerable.Range(0, clip.Frames).Select(index => 3000L * index), run.Facts.Select(facts => facts.Timestamp));
    }

    [Theory]
    [InlineData(false, 30)]
    [InlineData(true, 39)]
    public void Joining_between_keyframes_shows_pictures_from_the_next_or_on_request_at_once(bool atOnce, int expected)
    {
        RepairRun run = new(JoinAt(6, Camera, keepsSei: true), new() { JoinAtOnce = atOnce });

        Assert.Equal(expected, run.Frames.Count);
        Assert.Equal(Camera.Decoded.Frames.TakeLast(30), run.Frames.TakeLast(30));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Intra_refresh_gives_pictures_after_a_cycle_with_or_without_a_recovery_point(bool keepsSei)
    {
        TestClip clip = new(Sender.Drone) { Frames = 60 };

        RepairRun run = new(JoinAt(6, clip, keepsSei));

        Assert.InRange(run.Frames.Count, 25, 45);
        Assert.Equal(clip.Decoded.Frames.TakeLast(run.Frames.Count), run.Frames);
    }

    [Theory]
    [InlineData(4)]
    [InlineData(17)]
    [InlineData(23)]
    public void Intra_refresh_brings_exact_pictures_back_within_two_cycles_of_a_loss(int lost)
    {
        TestClip clip = new(Sender.Drone) { Frames = 60 };

        RepairRun run = new(RepairRun.Edit(clip, (index, unit) => index == lost ? null : unit));

        int healed = lost + (2 * clip.KeyInterval);
        Assert.NotEqual(clip.Decoded.Frames[lost + 1], run.Frames[lost + 1]);
        Assert.Equal(clip.Decoded.Frames.Skip(healed), run.Frames.Skip(healed));
    }

    /// <summary>The units from one on, after the parameter sets as an SDP would give them.</summary>
    private static IEnumerable<(byte[]?, long)> JoinAt(int first, TestClip clip, bool keepsSei) =>
        RepairRun.Edit(clip, (index, unit) =>
            Keep(unit, nal => index < first ? nal.IsParameterSet : keepsSei || nal.Type != NalUnitType.Sei));

    private static byte[] Keep(byte[] unit, Func<NalHeader, bool> keeps)
    {
        List<byte> kept = [];
        foreach (ReadOnlySpan<byte> nal in new AnnexBUnits(unit))
        {
            kept.AddRange(keeps(new NalHeader(nal[0])) ? [0, 0, 1, .. nal] : []);
        }

        return [.. kept];
    }

    private sealed class RefusesDamage : IFrameSink
    {
        public void OnFrame(VideoFrame frame, DamageMap concealed, in FrameFacts facts)
        {
            if (concealed.LostCount > 0)
            {
                throw new IOException("the disk is full");
            }
        }
    }
}
