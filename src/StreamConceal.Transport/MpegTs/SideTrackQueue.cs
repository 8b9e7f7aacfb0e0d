using System.Buffers;
using Microsoft.Extensions.Logging;

namespace StreamConceal.Transport.MpegTs;

/// <summary>What an MPEG-TS output needs in order to look like the input.</summary>
/// <param name="Map">The program, with the tracks that are kept.</param>
/// <param name="Origin">The sender's timestamp for the start of the stream's line.</param>
/// <param name="Lead">The ticks by which the sender's video runs ahead of its clock reference.</param>
internal sealed record KeptProgram(ProgramMap Map, long Origin, long Lead);

/// <summary>
/// Carries the tracks beside the video of an MPEG-TS past the repair, as whole PES packets and sections. Each waits for the
/// picture that it came with. The input's thread adds, and the encoder's takes.
/// </summary>
internal sealed class SideTrackQueue(bool keepsAudio, ILogger logger)
{
    /// <summary>Counted for each unit, so that tiny ones cannot pile up.</summary>
    private const int Overhead = 256;

    private readonly Lock gate = new();
    private readonly Queue<(int Pid, byte[] Bytes, int Length, long Due)> units = [];
    private volatile KeptProgram? program;
    private int bytes;
    private bool hasWarned;

    public delegate void UnitHandler(int pid, ReadOnlySpan<byte> unit, long due);

    /// <summary>Null until an MPEG-TS has brought a picture.</summary>
    public KeptProgram? Program
    {
        get => program;
        set => program = value;
    }

    public bool Keeps(ProgramTrack track) => keepsAudio || track.Kind != TrackKind.Audio;

    /// <summary>Past the limit, the oldest units go.</summary>
    public void Add(int pid, ReadOnlySpan<byte> unit, long due)
    {
        byte[] copy = ArrayPool<byte>.Shared.Rent(unit.Length);
        unit.CopyTo(copy);
        lock (gate)
        {
            units.Enqueue((pid, copy, unit.Length, due));
            for (bytes += unit.Length + Overhead; bytes > InputLimits.SideTrackBytes; hasWarned = true)
            {
                ArrayPool<byte>.Shared.Return(Remove().Bytes);
                if (!hasWarned)
                {
                    logger.SideTracksOverflow(InputLimits.SideTrackBytes >> 20);
                }
            }
        }
    }

    /// <summary>Hands on, in the order of their arrival, the units that are due at this time of the stream's line.</summary>
    public void Take(long until, UnitHandler handler)
    {
        while (Next(until) is var (pid, unit, length, due))
        {
            handler(pid, unit.AsSpan(0, length), due);
            ArrayPool<byte>.Shared.Return(unit);
        }
    }

    private (int, byte[], int, long)? Next(long until)
    {
        lock (gate)
        {
            return units.Count > 0 && units.Peek().Due <= until ? Remove() : null;
        }
    }

    private (int Pid, byte[] Bytes, int Length, long Due) Remove()
    {
        bytes -= units.Peek().Length + Overhead;
        return units.Dequeue();
    }
}
