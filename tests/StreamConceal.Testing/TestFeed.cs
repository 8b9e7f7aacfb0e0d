using StreamConceal.Codecs;
using StreamConceal.Codecs.Files;
using StreamConceal.Codecs.Muxing;
using StreamConceal.Impairment;
using StreamConceal.Impairment.Settings;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.MpegTs;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Testing;

/// <summary>A <see cref="TestClip"/> as the RTP packets of a sender, and what becomes of them.</summary>
internal static class TestFeed
{
    /// <summary>Small packets, so that a tiny frame takes several, and counters that wrap early.</summary>
    public static RtpSenderSettings DefaultSender { get; } = new()
    {
        MaxPayload = 400,
        FirstSequenceNumber = ushort.MaxValue - 50,
        TimestampOffset = uint.MaxValue - 30_000,
    };

    public static TimeSpan FrameInterval { get; } = TimeSpan.FromSeconds(1.0 / TestClip.FrameRate);

    public static VideoCodec Codec(this TestClip clip) => clip.IsH265 ? VideoCodec.H265 : VideoCodec.H264;

    /// <summary>The clip's pictures in decoding order, in Annex B form.</summary>
    public static List<(byte[] Data, long Timestamp)> AccessUnits(this TestClip clip) => AccessUnitsOf(clip.Mp4);

    /// <summary>The same for any video file.</summary>
    public static List<(byte[] Data, long Timestamp)> AccessUnitsOf(string path)
    {
        using CodedFileReader file = CodedFileReader.Open(path);
        List<(byte[], long)> units = [];
        while (file.Read(out FilePacket packet))
        {
            if (!packet.IsAudio)
            {
                units.Add((packet.Data.ToArray(), packet.Timestamp!.Value));
            }
        }

        return units;
    }

    /// <summary>Frame n is sent in the first half of the nth interval after time zero.</summary>
    public static DatagramRecording ToRtp(this TestClip clip, RtpSenderSettings? sender = null)
    {
        DatagramRecording feed = new();
        RtpPacketizer packetizer = new((sender ?? DefaultSender) with { Codec = clip.Codec() }, feed);
        foreach ((int index, (byte[] data, long timestamp)) in clip.AccessUnits().Index())
        {
            packetizer.Send(data, timestamp, index * FrameInterval, FrameInterval / 2);
        }

        return feed;
    }

    /// <summary>The clip as MPEG-TS in plain UDP, sent evenly over its length.</summary>
    public static DatagramRecording ToMpegTs(this TestClip clip)
    {
        byte[][] payloads = [.. File.ReadAllBytes(clip.As("ts")).Chunk(TsDemuxer.PacketsPerDatagram * TsPacket.Length)];
        RecordedDatagram model = clip.ToRtp().Datagrams[0];
        TimeSpan step = clip.Frames * FrameInterval / payloads.Length;
        return new()
        {
            Datagrams = [.. payloads.Select(
            (payload, index) => model with { Payload = payload, Time = index * step })]
        };
    }

    /// <summary>What is left after a network such as <c>loss=5%,burst=3</c>. The seed is 1 unless it is given.</summary>
    public static DatagramRecording Through(this DatagramRecording feed, string network)
    {
        ImpairmentSettings settings = ImpairmentSettings.Parse(network);
        DatagramRecording received = new();
        feed.Replay(new Impairer(settings with { Seed = settings.Seed ?? 1 }, received));
        return received;
    }

    /// <summary>The same for only a part of the feed, given in shares of its packets.</summary>
    public static DatagramRecording Through(this DatagramRecording feed, string network, double from, double until)
    {
        List<RecordedDatagram> all = feed.Datagrams;
        (int first, int end) = ((int)(from * all.Count), (int)(until * all.Count));
        DatagramRecording middle = new DatagramRecording { Datagrams = all[first..end] }.Through(network);
        return new()
        {
            Datagrams = [.. all[..first].Concat(middle.Datagrams).Concat(all[end..]).OrderBy(
            datagram => datagram.Time)]
        };
    }

    /// <summary>A copy of a frame's planes, one after another, in any format that Y4M has.</summary>
    public static byte[] Samples(this VideoFrame frame)
    {
        using MemoryStream file = new();
        using (Y4mWriter writer = new(file, new FrameRate(1)))
        {
            writer.Write(frame);
        }

        byte[] bytes = file.ToArray();
        return bytes[(Array.IndexOf(bytes, (byte)'\n') + "\nFRAME\n".Length)..];
    }

    /// <summary>Writes a pcap file, and returns its path.</summary>
    public static string SaveAs(this DatagramRecording feed, string path)
    {
        using FileStream file = File.Create(path);
        feed.Replay(new CaptureWriter(file));
        return path;
    }
}
