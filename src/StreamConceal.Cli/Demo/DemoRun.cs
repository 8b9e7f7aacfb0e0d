using StreamConceal.Cli.Impair;
using StreamConceal.Cli.Logging;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Encoders;
using StreamConceal.Codecs.Files;
using StreamConceal.Codecs.Pictures;
using StreamConceal.Evaluation.Feeds;
using StreamConceal.Evaluation.Quality;
using StreamConceal.Pipeline;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Pipeline.Storage;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Cli.Demo;

/// <summary>The demo's steps: film, send with loss, repair both ways, and show.</summary>
internal sealed class DemoRun(string folder, TextWriter console, CancellationToken cancellation)
{
    private readonly string videoPath = Path.Combine(folder, "side-by-side.mp4");
    private readonly string picturePath = Path.Combine(folder, "side-by-side.png");
    private readonly string capturePath = Path.Combine(folder, "lossy.pcap");

    public FeedSender Sender { get; init; } = FeedSender.Camera;

    public bool HasSubstream { get; init; }

    public void Run(string? video, Network network, bool overwrite)
    {
        console.WriteLine(video is null ? "Filming the built-in harbour scene" : $"Reading {video}");
        using Reel original = video is null ? Reel.FilmHarbour(cancellation) : Reel.Read(video, cancellation);
        using IDisposable? read = video is null ? null : OutputFiles.Protect(video);
        using IDisposable? trace = network.Settings.TraceFile is { } file ? OutputFiles.Protect(file) : null;
        Directory.CreateDirectory(folder);
        Array.ForEach([videoPath, picturePath, capturePath], path => OutputFiles.Check(path, overwrite));

        (int width, int height) = original.Format;
        console.WriteLine($"Encoding {original.Frames.Count} frames of {width}x{height} as a camera would");
        DatagramRecording clean = Sender.Send(original.Frames, original.Rate);
        DatagramRecording lossy = Transmit(clean, network);

        console.WriteLine("Repairing the same packets with FFmpeg's concealment and with ours");
        using Viewing best = View("No loss", original, clean, RepairMethod.Ffmpeg);
        using Viewing theirs = View("FFmpeg", original, lossy, RepairMethod.Ffmpeg);
        using Viewing ours = View("StreamConceal", original, lossy, RepairMethod.Adaptive);
        DatagramRecording? second = HasSubstream ? FeedSender.SendSubstream(original.Frames, original.Rate) : null;
        using Viewing? guided = second is null ? null : View("With substream", original, lossy, RepairMethod.Adaptive, second);
        ShowScores(best, theirs, guided is null ? [ours] : [ours, guided]);
        WriteComparison(best, theirs, guided ?? ours);
    }

    /// <summary>Of the frames that the loss harmed in either picture, the one where our gain is the median.</summary>
    private static int TypicalFrame(Viewing best, Viewing theirs, Viewing ours)
    {
        int[] harmed =
        [
            .. Enumerable.Range(0, best.Psnr.Count)
                .Where(index => Math.Min(theirs.Psnr[index], ours.Psnr[index]) < best.Psnr[index])
                .OrderBy(index => ours.Psnr[index] - theirs.Psnr[index]),
        ];
        return harmed.ElementAtOrDefault(harmed.Length / 2);
    }

    private DatagramRecording Transmit(DatagramRecording clean, Network network)
    {
        ulong seed = network.Settings.Seed ?? 1;
        console.WriteLine($"Sending {clean.Datagrams.Count} RTP packets over loopback through {network.WithSeed(seed)}");
        DatagramRecording lossy = LossyFeed.Of(clean, network.Settings with { Seed = seed });
        DatagramRecording received = Loopback.Carry(lossy, LogSetup.Factory.CreateLogger("StreamConceal"), cancellation);
        console.WriteLine($"Received {received.Datagrams.Count} packets");
        using BufferedStream capture = new(OutputFiles.Create(capturePath, IfExists.Replace));
        received.Replay(new CaptureWriter(capture));
        return received;
    }

    private Viewing View(
        string name, Reel original, DatagramRecording feed, RepairMethod method, DatagramRecording? substream = null)
    {
        Viewing viewing = new(name, new Reel(original.Rate), []);

        // A bit error in the parameter sets can change the size.
        using FrameScaler scaler = new();
        FeedPlayer.Play(
            feed,
            new RepairSettings { Method = method },
            original.Rate,
            original.Frames.Count,
            (_, frame, _) => viewing.Reel.Add(scaler.Convert(frame, original.Format)),
            substream);
        cancellation.ThrowIfCancellationRequested();
        viewing.Psnr.AddRange(
            original.Frames.Zip(viewing.Reel.Frames, (sent, shown) => Psnr.Of(sent.Picture.Luma, shown.Picture.Luma)));
        return viewing;
    }

    private void ShowScores(Viewing best, Viewing theirs, Viewing[] ours)
    {
        static string Row(Viewing row) => $"  {row.Name,-15}{row.Psnr.Average(),7:F2} dB{row.Psnr.Min(),11:F2} dB";

        console.WriteLine($"""

              Luma PSNR            mean   worst frame
            {Row(best)}
            {Row(theirs)}
            {string.Join('\n', ours.Select(Row))}

              Gain over FFmpeg: {ours[^1].Psnr.Average() - theirs.Psnr.Average():+0.00;-0.00} dB

            """);
    }

    private void WriteComparison(Viewing best, Viewing theirs, Viewing ours)
    {
        using SideBySide screen = new(ours.Reel.Format);
        using VideoFileWriter video = new(videoPath, ours.Reel.Rate, new EncoderSettings { Quality = 18 });
        VideoFrame Join(int index) => screen.Join(theirs.PanelAt(index), ours.PanelAt(index));

        for (int index = 0; index < ours.Psnr.Count && !cancellation.IsCancellationRequested; index++)
        {
            video.Write(Join(index));
        }

        video.Finish();
        int typical = TypicalFrame(best, theirs, ours);
        using OutputFile picture = OutputFiles.Create(picturePath, IfExists.Replace);
        picture.Write(StillEncoder.ToPng(Join(typical)));
        console.WriteLine($"""
            Watch  {videoPath}
            Look   {picturePath} (frame {typical}, the damaged frame with the median gain)
            Try    streamconceal repair {capturePath} -o repaired.mp4
            """);
    }

    /// <summary>What one receiver shows, and the luma PSNR of each frame.</summary>
    private sealed record Viewing(string Name, Reel Reel, List<double> Psnr) : IDisposable
    {
        public SideBySide.Panel PanelAt(int index) => new(Name, Reel.Frames[index].Picture, Psnr[index]);

        public void Dispose() => Reel.Dispose();
    }
}
