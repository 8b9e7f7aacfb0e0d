using StreamConceal.Codecs;
using StreamConceal.Concealment;
using StreamConceal.Evaluation.Feeds;
using StreamConceal.Evaluation.Quality;
using StreamConceal.Impairment.Models;
using StreamConceal.Impairment.Settings;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Transport.Sending;
using static System.FormattableString;

namespace StreamConceal.Training.Scenes;

/// <summary>A short film of one or two shots, and the packets that some sender makes of it.</summary>
internal sealed class Scene
{
    /// <summary>Added to a frame's mean squared error, so that a nearly perfect frame does not outweigh the others.</summary>
    private const float Negligible = 1;

    private readonly DatagramRecording packets;

    /// <param name="footage">What the film is made of.</param>
    /// <param name="seed">Chooses everything.</param>
    /// <param name="isFixed">True for a fixed camera only, and few cuts.</param>
    public Scene(Footage footage, int seed, bool isFixed)
    {
        Random random = new(seed);

        // A background takes time to be learnt, and to go out of date.
        Frames = new Picture[isFixed ? 108 : 72];
        int cut = random.Chance(isFixed ? 0.06 : 0.4) ? random.Next(10, Length - 10) : Length;
        int[] times = ChooseTimes(random);
        Shot first = new(random, footage, times[^1] + 1, isFixed), second = new(random, footage, times[^1] + 1, isFixed);
        Originals = [.. times.Select((time, index) => (index < cut ? first : second).Render(time))];

        // These frames are small. Small packets stand in for large frames, where a loss can begin at any row.
        int packetSize = (int)random.Scale(200, 1000);
        FeedSender sender = random.OneOf(FeedSender.All);
        string slices = sender == FeedSender.Conference ? Invariant($":slice-max-size={packetSize}") : "";
        string cuts = random.Chance(0.4) ? ":scenecut=0" : "";
        int keyframes = sender == FeedSender.Drone ? random.Next(20, 50) : random.Next(25, 75);
        string options = Invariant($"{sender.Options}:crf={random.Next(18, 28)}:keyint={keyframes}{slices}{cuts}");
        packets = (sender with { Options = options, Packets = new() { MaxPayload = packetSize } }).Send(AsVideo(Originals), Rate);
        FeedPlayer.Play(packets, new RepairSettings { Threads = 1 }, Rate, Length, (index, shown, _) =>
            shown.Picture.CopyTo(Frames[index] = Picture.Allocate(Shot.Width, Shot.Height)));
    }

    public static FrameRate Rate { get; } = new(30, 1);

    public Picture[] Originals { get; }

    /// <summary>As they are decoded without loss.</summary>
    public Picture[] Frames { get; }

    public int Length => Frames.Length;

    /// <summary>The number of the frame with this timestamp, which may lie outside the film.</summary>
    public static int IndexAt(long timestamp) => (int)Math.Round((double)timestamp / Rate.Interval);

    /// <summary>How far a picture is from the original of that frame, in squared levels of luma.</summary>
    public float ErrorOf(Picture picture, int index) =>
        Negligible + (float)(byte.MaxValue * byte.MaxValue / Math.Pow(10, Psnr.Of(Originals[index].Luma, picture.Luma) / 10));

    /// <summary>The packets after some network, which damages from a few frames to nearly all.</summary>
    public DatagramRecording Transmit(Random random)
    {
        double run = random.Chance(0.5) ? 1 : random.Between(1.5f, 4);
        double share = Math.Min(0.12, random.Scale(0.04f, 0.9f) * run * Length / packets.Datagrams.Count);
        GilbertElliott loss = run > 1 ? GilbertElliott.Bursts(share, run) : GilbertElliott.Independent(share);
        return LossyFeed.Of(packets, new ImpairmentSettings { Seed = (ulong)random.Next(), Loss = loss });
    }

    /// <summary>Some sources skip and repeat frames.</summary>
    private int[] ChooseTimes(Random random)
    {
        double uneven = random.Chance(0.25) ? random.Scale(0.02f, 0.3f) : 0;
        int time = 0;
        return [.. Enumerable.Range(0, Length).Select(_ => time += random.Chance(uneven) ? random.OneOf([0, 2, 2, 3]) : 1)];
    }

    private static IEnumerable<VideoFrame> AsVideo(Picture[] pictures)
    {
        using VideoFrame frame = new();
        foreach (Picture picture in pictures)
        {
            frame.Allocate(picture.Width, picture.Height);
            picture.CopyTo(frame.Picture);
            yield return frame;
        }
    }
}
