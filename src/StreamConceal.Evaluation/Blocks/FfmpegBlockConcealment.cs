using StreamConceal.Codecs;
using StreamConceal.Concealment;
using StreamConceal.Evaluation.Feeds;
using StreamConceal.Evaluation.Reports;
using StreamConceal.Pipeline;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Evaluation.Blocks;

/// <summary>
/// Shows what FFmpeg makes of a pattern of lost blocks. It conceals only inside its decoder, so the frame is coded
/// almost losslessly with each macroblock in a packet of its own, and the packets of the lost blocks are withheld.
/// </summary>
internal static class FfmpegBlockConcealment
{
    private static readonly FeedSender Sender = new("blocks", "high", "qp=4:bframes=0:slice-max-mbs=1");

    public static Still ToStill(VideoFrame previous, VideoFrame original, DamageMap damage)
    {
        FrameRate rate = new(30);
        List<RecordedDatagram> sent = Sender.Send([previous, original], rate).Datagrams;

        // An odd size is coded a sample smaller, which can leave out the last column or row of blocks.
        DamageMap coded = DamageMap.ForPicture(original.Width & ~1, original.Height & ~1);
        int first = sent.Count - coded.Lost.Length;
        DatagramRecording received = new()
        {
            Datagrams = [.. sent.Where((_, i) => i < first || !damage[(i - first) % coded.Columns, (i - first) / coded.Columns])],
        };
        using VideoFrame concealed = new();
        FeedPlayer.Play(
            received, new RepairSettings { Method = RepairMethod.Ffmpeg }, rate, 2, (_, frame, _) => concealed.Share(frame));
        return (concealed.Width, concealed.Height) == (original.Width, original.Height)
            ? Still.Of("FFmpeg", Quality.Psnr.OfLostBlocks(original.Picture.Luma, concealed.Picture.Luma, damage), concealed)
            : Still.Of("FFmpeg", concealed);
    }
}
