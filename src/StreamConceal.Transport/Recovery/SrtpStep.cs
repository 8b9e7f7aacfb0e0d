using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Native;

namespace StreamConceal.Transport.Recovery;

/// <summary>
/// Lets only authentic packets through, decrypted, and each only once. Any other is counted, and changes nothing.
/// </summary>
internal sealed class SrtpStep(ReceptionContext context, SrtpDecryptor decryptor, IDatagramSink next) : DatagramStep(next)
{
    /// <summary>A stray packet or two before the sender's first are not worth a warning.</summary>
    private const int FailuresToWarn = 16;

    private bool hasPassed;
    private long failures;

    public override void OnDatagram(in Datagram datagram)
    {
        SrtpStatus status = decryptor.Decrypt(datagram, out Datagram plain);
        if (status == SrtpStatus.Ok)
        {
            hasPassed = true;
            Next.OnDatagram(plain);
            return;
        }

        Consume(datagram);
        if (status is SrtpStatus.Replayed or SrtpStatus.TooOld)
        {
            context.Counters.PacketsDuplicated++;
            return;
        }

        context.Counters.PacketsUnauthenticated++;
        if (++failures == FailuresToWarn)
        {
            string problem = hasPassed
                ? $"Packets from {datagram.Source} fail SRTP's authentication, and are ignored"
                : $"From {datagram.Source}, {SrtpDecryptor.WrongKey}";
            context.Logger.PeerRefused(problem);
        }
    }
}
