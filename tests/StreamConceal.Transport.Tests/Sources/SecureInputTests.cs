using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using StreamConceal.Testing;
using StreamConceal.Transport.Rtsp;
using StreamConceal.Transport.Sources;
using StreamConceal.Transport.Srtp;
using StreamConceal.Transport.Tests.Support;

namespace StreamConceal.Transport.Tests.Sources;

/// <summary>SRTP and RTSP in TLS, from senders that we did not write.</summary>
public sealed class SecureInputTests : IDisposable
{
    private const string Key = "000102030405060708090A0B0C0D0E0F101112131415161718191A1B1C1D";

    private static readonly TestClip Clip = new();

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(null)]
    [InlineData("loss=5%")]
    [InlineData("corrupt=10%")]
    public void Srtp_from_GStreamer_is_decrypted_and_an_altered_packet_is_only_a_lost_one(string? network)
    {
        int port = FreePort.Udp();
        using LiveInput input = new($"rtp://127.0.0.1:{port}", network, new() { SrtpKey = SrtpKey.Parse(Key) });
        SendSrtp(port);
        Reception got = input.Until(reception => reception.Count >= Clip.Frames / 2).Stop();

        Assert.Equal(network?.StartsWith("corrupt", StringComparison.Ordinal) == true, got.Counters.PacketsUnauthenticated > 0);
        if (network is null)
        {
            got.AssertWhole(Pictures.Of(Clip));
        }
        else
        {
            got.AssertNothingIsSpliced(Pictures.Of(Clip));
        }
    }

    [Fact]
    public void A_wrong_key_is_named_once_and_never_shown()
    {
        int port = FreePort.Udp();
        using LiveInput input =
            new($"rtp://127.0.0.1:{port}", settings: new() { SrtpKey = SrtpKey.Parse(Key.Replace("1D", "1E")) });
        SendSrtp(port);
        Reception got = input.Until(reception => reception.Log.Length > 0).Stop();

        Assert.Contains("the key or the suite is wrong", got.Log.Split('\n')[0]);
        Assert.DoesNotContain("0102", got.Log);
        Assert.Equal(0, got.Count);
    }

    [Fact]
    public void MediaMTX_in_TLS_is_believed_by_its_authority_or_fingerprint_and_by_nothing_else()
    {
        using X509Certificate2 own = MakeCertificate("own"), other = MakeCertificate("other");
        using MediaMtx server =
            new(("rtspEncryption", "optional"), ("rtspServerKey", folder["own.key"]), ("rtspServerCert", folder["own.pem"]));
        using ChildProcess camera = server.Publish(Clip.As("ts"), "gate");
        string url = $"rtsps://127.0.0.1:{server.TlsPort}/gate";

        Assert.NotEmpty(Read(new() { Authorities = TlsTrust.ReadAuthorities(folder["own.pem"]) }, RtspTransport.Tcp, null).Units);
        Read(new() { Fingerprint = own.GetCertHash(HashAlgorithmName.SHA256) }, RtspTransport.Auto, "loss=10%")
            .AssertNothingIsSpliced(Pictures.Of(Clip));
        Assert.Contains("unknown authority", Refusal(new()));
        Assert.Contains(
            "--tls-ca has not signed", Refusal(new() { Authorities = TlsTrust.ReadAuthorities(folder["other.pem"]) }));
        Assert.Contains("not the pinned one", Refusal(new() { Fingerprint = other.GetCertHash(HashAlgorithmName.SHA256) }));

        string Refusal(TlsTrust trust) => Assert.Throws<InputException>(() => Read(trust, RtspTransport.Tcp, null)).Message;

        Reception Read(TlsTrust trust, RtspTransport transport, string? network)
        {
            using LiveInput input = new(url, network, new InputSettings { Trust = trust, RtspTransport = transport });
            return input.Until(reception => reception.Count >= 30).Stop();
        }
    }

    private static void SendSrtp(int port)
    {
        using ChildProcess sender = Programs.StartGStreamer(
            $"filesrc location={Clip.Mp4} ! qtdemux ! h264parse ! rtph264pay config-interval=-1 mtu=500 ! "
            + $"srtpenc key={Key} ! udpsink host=127.0.0.1 port={port}");
        sender.WaitForExit().EnsureSuccess();
    }

    private X509Certificate2 MakeCertificate(string name)
    {
        using ECDsa key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        CertificateRequest request = new($"CN={name}", key, HashAlgorithmName.SHA256);
        SubjectAlternativeNameBuilder names = new();
        names.AddIpAddress(System.Net.IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        X509Certificate2 certificate =
            request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        File.WriteAllText(folder[$"{name}.pem"], certificate.ExportCertificatePem());
        File.WriteAllText(folder[$"{name}.key"], key.ExportECPrivateKeyPem());
        return certificate;
    }
}
