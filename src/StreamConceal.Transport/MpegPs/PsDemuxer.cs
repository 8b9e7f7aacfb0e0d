using System.Buffers;
using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Audio;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.MpegTs;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Transport.MpegPs;

/// <summary>
/// Takes the video and the audio out of an MPEG-PS (H.222.0 §2.5), from a file, from UDP or from RTP as in GB/T 28181.
/// Video is handed on as it comes. No NAL unit begins like a system start code, so after a gap each start code says what it is.
/// </summary>
internal sealed class PsDemuxer : IByteStreamReader, IVideoDepacketizer
{
    private const byte ProgramEnd = 0xB9;
    private const byte Pack = 0xBA;
    private const int Unbounded = int.MaxValue;

    /// <summary>A PES header, and enough of its payload to find a start code that began in the packet before.</summary>
    private const int LongestVideoHeader = 9 + 255 + 3;

    private readonly ProgramOutlet outlet;
    private readonly PsTracks tracks;
    private readonly PsVideo video;
    private byte[] buffer = new byte[4096];
    private int start;
    private int end;

    /// <summary>What is left of the PES packet of video that is being read; zero between packets.</summary>
    private int videoLeft;
    private uint? rtpTimestamp;
    private bool marksPictures;
    private (ArrayBufferWriter<byte> Bytes, PsVideo Video, int VideoLeft, uint? RtpTimestamp) saved;

    /// <param name="assembler">Takes the video.</param>
    /// <param name="audioOutlet">Takes the first track of AAC or G.711.</param>
    /// <param name="logger">Is told of each track that goes nowhere.</param>
    /// <param name="codec">The video's, if it is known before the stream names it.</param>
    public PsDemuxer(AccessUnitAssembler assembler, AudioOutlet audioOutlet, ILogger logger, VideoCodec? codec = null)
    {
        outlet = new ProgramOutlet(assembler, audioOutlet);
        video = new PsVideo(outlet) { Codec = codec };
        tracks = new PsTracks(outlet, video, logger);
        saved = (new(), new PsVideo(outlet), 0, null);
    }

    /// <summary>Names the input in messages.</summary>
    public string Name { get; init; } = "The input";

    /// <summary>Whether the bytes hold a pack header or the header of a PES packet of video. An MPEG-TS has those too.</summary>
    public static bool Recognizes(ReadOnlySpan<byte> bytes)
    {
        while (bytes.IndexOf(AnnexBUnits.StartCode) is var at and >= 0)
        {
            bytes = bytes[(at + AnnexBUnits.StartCode.Length)..];
            if (bytes is [Pack, var first, ..] && ((first & 0xC4) == 0x44 || (first & 0xF1) == 0x21)
                || bytes is [0xE0, _, _, >= 0x80 and < 0x90, 0 or 0x80 or 0xC0, ..])
            {
                return true;
            }
        }

        return false;
    }

    /// <exception cref="InputException">There has been no picture, and it is clear that none will come.</exception>
    public void Read(ReadOnlySpan<byte> bytes, TimeSpan arrival)
    {
        Append(bytes);
        while (videoLeft > 0 ? ReadVideo(arrival) : ReadPacket(arrival))
        {
        }

        if (tracks.OtherVideo is { } other && !outlet.HasDelivered)
        {
            throw new InputException(
                $"{Name} is an MPEG-PS that holds {other}, which is not supported; set the sender to H.264 or H.265");
        }
    }

    public void OnPacket(in RtpPacket packet, TimeSpan arrival, int lostBefore)
    {
        if (lostBefore > 0)
        {
            // A sender that marks the ends of its pictures never puts two into one packet.
            int pictures = !marksPictures
                ? ProgramOutlet.MostPicturesInAGap
                : packet.Header.Timestamp == rtpTimestamp ? 0 : lostBefore;
            video.Lose(lostBefore, pictures, arrival);
            tracks.Lose();
            (start, videoLeft) = (end, Unbounded);
        }

        Read(packet.Payload, arrival);
        rtpTimestamp = packet.Header.Timestamp;
        if (packet.Header.Marker && videoLeft is 0 or Unbounded)
        {
            marksPictures |= video.MarkEnd(arrival) == 1;
        }
    }

    public bool TrySave()
    {
        saved.Bytes.ResetWrittenCount();
        saved.Bytes.Write(buffer.AsSpan(start..end));
        saved.Video.CopyFrom(video);
        (saved.VideoLeft, saved.RtpTimestamp) = (videoLeft, rtpTimestamp);
        return !outlet.IsHolding;
    }

    public void Restore()
    {
        (start, videoLeft, rtpTimestamp) = (end, saved.VideoLeft, saved.RtpTimestamp);
        Append(saved.Bytes.WrittenSpan);
        video.CopyFrom(saved.Video);
    }

    public void Complete() => outlet.Complete();

    /// <summary>The bytes of a pack header (§2.5.3.3), an end code or a packet; null if too few are here to tell.</summary>
    private static int? LengthOf(ReadOnlySpan<byte> packet) => packet switch
    {
        [_, _, _, ProgramEnd, ..] => 4,
        [_, _, _, Pack, < 0x40, ..] => 12,
        [_, _, _, Pack, ..] => packet.Length < 14 ? null : 14 + (packet[13] & 7),
        [_, _, _, _, var high, var low, ..] => PesHeader.PrefixLength + ((high << 8) | low),
        _ => null,
    };

    private void Append(ReadOnlySpan<byte> bytes)
    {
        if (end + bytes.Length > buffer.Length)
        {
            buffer.AsSpan(start..end).CopyTo(buffer);
            (start, end) = (0, end - start);
            if (end + bytes.Length > buffer.Length / 2)
            {
                Array.Resize(ref buffer, 4 * (end + bytes.Length));
            }
        }

        bytes.CopyTo(buffer.AsSpan(end));
        end += bytes.Length;
    }

    /// <summary>False if it needs more bytes.</summary>
    private bool ReadPacket(TimeSpan arrival)
    {
        int found = buffer.AsSpan(start..end).IndexOf(AnnexBUnits.StartCode);
        start = found >= 0 ? start + found : Math.Max(start, end - 2);
        ReadOnlySpan<byte> rest = buffer.AsSpan(start..end);
        if (rest is [0, 0, 1, < ProgramEnd, ..])
        {
            // The video goes on beyond the length that its packet declared, or the stream starts inside one.
            videoLeft = Unbounded;
            return true;
        }

        if (found < 0 || LengthOf(rest) is not { } length)
        {
            return false;
        }

        if (tracks.IsTheVideo(rest[3]))
        {
            return ReadVideoHeader(rest, length == PesHeader.PrefixLength ? Unbounded : length);
        }

        if (length <= rest.Length)
        {
            tracks.Read(rest[..length], arrival);
            start += length;
        }

        return length <= rest.Length;
    }

    private bool ReadVideoHeader(ReadOnlySpan<byte> rest, int length)
    {
        PesHeader? header = PesHeader.Read(rest[..Math.Min(length, rest.Length)]);
        if (rest.Length < Math.Min(length, header?.Length + 4 ?? LongestVideoHeader))
        {
            return false;
        }

        start += header?.Length ?? PesHeader.PrefixLength;
        videoLeft = header is null || length == Unbounded ? Unbounded : header.Value.PayloadLength;
        ReadOnlySpan<byte> payload = buffer.AsSpan(start, Math.Min(end - start, videoLeft));
        tracks.NoteVideo(payload);
        video.BeginPacket(header?.Timestamp, payload);
        return true;
    }

    /// <summary>
    /// Hands on the video up to the end of its packet or the next system start code. False if it needs more bytes.
    /// </summary>
    private bool ReadVideo(TimeSpan arrival)
    {
        ReadOnlySpan<byte> rest = buffer.AsSpan(start, Math.Min(end - start, videoLeft));
        (int length, bool isOver) = (0, rest.Length == videoLeft);
        while (rest[length..].IndexOf(AnnexBUnits.StartCode) is var at and >= 0
            && rest[(length + at)..] is [_, _, _, var code, ..])
        {
            if (code >= ProgramEnd)
            {
                rest = rest[..(length + at)];
                isOver = true;
                break;
            }

            length += at + AnnexBUnits.StartCode.Length;
        }

        // What may be the beginning of a start code waits for the rest of it.
        length = rest.Length - (isOver ? 0 : rest switch { [.., 0, 0, 1] => 3, [.., 0, 0] => 2, [.., 0] => 1, _ => 0 });
        video.Append(rest[..length], arrival);
        start += length;
        videoLeft = isOver ? 0 : videoLeft == Unbounded ? Unbounded : videoLeft - length;
        return isOver;
    }
}
