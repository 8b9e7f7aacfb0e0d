using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Threading.Tasks.Sources;

namespace StreamConceal.Transport.Rtsp;

/// <summary>
/// TLS on a socket that its owner polls beside others. A blocking read of <see cref="SslStream"/> would wait for a whole record,
/// and hide records that it has buffered. So one asynchronous read is always open, and <see cref="Receive"/> drives it.
/// </summary>
internal sealed class TlsChannel : IDisposable
{
    private const int LongestRecord = 16 << 10;

    private readonly Ciphertext ciphertext;
    private readonly SslStream tls;
    private readonly byte[] plaintext = new byte[LongestRecord];
    private ValueTask<int> read;

    /// <summary>Shakes hands. <paramref name="awaitBytes"/> returns once the socket can be read, or throws.</summary>
    /// <exception cref="InputException">The server does not speak TLS, or its certificate is not believed.</exception>
    public TlsChannel(Socket socket, RtspUrl url, TlsTrust trust, Action awaitBytes)
    {
        ciphertext = new Ciphertext(socket, awaitBytes);
        tls = new SslStream(ciphertext);
        string? refusal = null;
        try
        {
            tls.AuthenticateAsClient(new SslClientAuthenticationOptions
            {
                TargetHost = url.Host,
                CertificateChainPolicy = trust.CreatePolicy(),
                RemoteCertificateValidationCallback =
                    (_, certificate, chain, errors) => (refusal = trust.Judge(certificate, chain, errors)) is null,
            });
        }
        catch (Exception error) when (error is AuthenticationException or IOException)
        {
            Dispose();
            throw new InputException(
                $"{url} {refusal ?? "does not speak TLS 1.2 or later; check the port, or use rtsp://"}", error);
        }

        BeginRead();
    }

    /// <summary>Decrypts what the socket has. False if the connection has ended or is corrupt.</summary>
    public bool Receive(RtspFramer framer)
    {
        try
        {
            for (ciphertext.Pump(); read.IsCompleted; BeginRead())
            {
                int count = read.GetAwaiter().GetResult();
                if (count == 0)
                {
                    return false;
                }

                plaintext.AsSpan(0, count).CopyTo(framer.GetSpace());
                framer.Advance(count);
            }

            return true;
        }
        catch (Exception error) when (error is AuthenticationException or IOException)
        {
            read = default;
            return false;
        }
    }

    public bool TrySend(ReadOnlySpan<byte> bytes)
    {
        try
        {
            tls.Write(bytes);
            return true;
        }
        catch (Exception error) when (error is AuthenticationException or IOException)
        {
            return false;
        }
    }

    public void Dispose()
    {
        tls.Dispose();
        ciphertext.Dispose();
    }

#pragma warning disable CA2012 // Receive takes each result exactly once.
    private void BeginRead() => read = tls.ReadAsync(plaintext);
#pragma warning restore CA2012

    /// <summary>The socket as a stream whose asynchronous reads complete inside <see cref="Pump"/>.</summary>
    private sealed class Ciphertext(Socket socket, Action awaitBytes) : NetworkStream(socket), IValueTaskSource<int>
    {
        private ManualResetValueTaskSourceCore<int> completion;
        private Memory<byte> target;

        public void Pump()
        {
            if (!target.IsEmpty)
            {
                int count = Socket.Receive(target.Span[..Math.Min(target.Length, LongestRecord)], SocketFlags.None, out _);
                target = default;
                completion.SetResult(Math.Max(0, count));
            }
        }

        public override int Read(byte[] buffer, int offset, int count)
        {
            awaitBytes();
            return base.Read(buffer, offset, count);
        }

        public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
        {
            completion.Reset();
            target = buffer;
            return buffer.IsEmpty ? default : new(this, completion.Version);
        }

        public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
        {
            Write(buffer.Span);
            return default;
        }

        public int GetResult(short token) => completion.GetResult(token);

        public ValueTaskSourceStatus GetStatus(short token) => completion.GetStatus(token);

        public void OnCompleted(
            Action<object?> continuation, object? state, short token, ValueTaskSourceOnCompletedFlags flags) =>
            completion.OnCompleted(continuation, state, token, flags);
    }
}
