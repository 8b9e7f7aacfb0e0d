using System.Buffers.Binary;
using System.Text;
using StreamConceal.Transport.Sdp;

namespace StreamConceal.Transport.Rtsp;

/// <summary>Splits what a server sends into messages and interleaved packets (RFC 2326 §10.12).</summary>
internal sealed class RtspFramer
{
    private const int FrameHeaderLength = 4;

    private readonly byte[] buffer = new byte[2 * (InputLimits.RtspHeaderBytes + InputLimits.SdpBytes)];
    private int start;
    private int end;

    /// <summary>A message whose body has not all come.</summary>
    private (RtspMessage Message, int BodyLength)? pending;

    /// <summary>Where to put new bytes; never empty once everything whole has been read.</summary>
    public Span<byte> GetSpace()
    {
        buffer.AsSpan(start..end).CopyTo(buffer);
        (start, end) = (0, end - start);
        return buffer.AsSpan(end);
    }

    public void Advance(int count) => end += count;

    /// <summary>Takes the next packet, if a whole one is next.</summary>
    public bool TryReadPacket(out int channel, out ReadOnlySpan<byte> packet)
    {
        ReadOnlySpan<byte> rest = Rest();
        int length = pending is null && rest is [(byte)'$', _, _, _, ..] ? BinaryPrimitives.ReadUInt16BigEndian(rest[2..]) : -1;
        bool isWhole = length >= 0 && FrameHeaderLength + length <= rest.Length;
        channel = isWhole ? rest[1] : 0;
        packet = isWhole ? rest.Slice(FrameHeaderLength, length) : default;
        start += isWhole ? FrameHeaderLength + length : 0;
        return isWhole;
    }

    /// <summary>Takes the next message, if a whole one is next.</summary>
    /// <exception cref="InvalidDataException">It is not RTSP, or too large. The message follows the server's name.</exception>
    public RtspMessage? ReadMessage()
    {
        pending ??= ReadHead();
        if (pending is not var (message, bodyLength) || end - start < bodyLength)
        {
            return null;
        }

        message.Body = buffer[start..(start + bodyLength)];
        (start, pending) = (start + bodyLength, null);
        return message;
    }

    private ReadOnlySpan<byte> Rest()
    {
        // Some servers end a body with a line break that they do not count.
        while (pending is null && start < end && buffer[start] is (byte)'\r' or (byte)'\n' or 0)
        {
            start++;
        }

        return buffer.AsSpan(start..end);
    }

    private (RtspMessage, int)? ReadHead()
    {
        ReadOnlySpan<byte> rest = Rest();
        if (rest is [] or [(byte)'$', ..])
        {
            return null;
        }

        int length = HeadLength(rest[..Math.Min(rest.Length, InputLimits.RtspHeaderBytes)]);
        if (length == 0 && char.IsAsciiLetterUpper((char)rest[0]))
        {
            return rest.Length < InputLimits.RtspHeaderBytes
                ? null
                : throw new InvalidDataException($"sent headers beyond the limit of {InputLimits.RtspHeaderBytes >> 10} KiB");
        }

        var message = new RtspMessage(Encoding.UTF8.GetString(rest[..length]));
        if (message.Status is null && !message.IsRequest)
        {
            throw new InvalidDataException(
                rest.StartsWith("HTTP/"u8) ? "speaks HTTP, not RTSP; check the port" : "sent what is not RTSP");
        }

        start += length;
        return (message, SdpSection.Number(message.Header("Content-Length") ?? "0", InputLimits.SdpBytes)
            ?? throw new InvalidDataException($"announced a body beyond the limit of {InputLimits.SdpBytes >> 10} KiB"));
    }

    /// <summary>Up to and with the empty line; zero if there is none yet.</summary>
    private static int HeadLength(ReadOnlySpan<byte> bytes)
    {
        int strict = bytes.IndexOf("\n\r\n"u8);
        int loose = (strict < 0 ? bytes : bytes[..(strict + 1)]).IndexOf("\n\n"u8);
        return loose >= 0 ? loose + 2 : strict >= 0 ? strict + 3 : 0;
    }
}
