using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using System.Text;
using CsCheck;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;
using StreamConceal.Testing;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Rtsp;
using StreamConceal.Transport.Serving;

namespace StreamConceal.Transport.Tests.Serving;

public sealed class RtspServerTests : IDisposable
{
    private static readonly ServedFormat Silent = new(VideoCodec.H264, Audio: null);

    private readonly FakeTimeProvider time = new();
    private readonly Broadcast broadcast;
    private readonly RtspServer server;
    private ReaderAccess access = new(User: null, Password: null);
    private int frames;

    public RtspServerTests()
    {
        broadcast = new Broadcast(time);
        Catalog catalog = new(name => name is "gate" or "yard/é 1" ? broadcast : null, () => access);
        server = new RtspServer(new IPEndPoint(IPAddress.Loopback, 0), catalog, time, NullLogger.Instance);
        broadcast.OnFormat(Silent);
        Publish(CodedKind.Keyframe);
    }

    public void Dispose()
    {
        broadcast.Dispose();
        server.Dispose();
    }

    [Fact]
    public void Reader_asks_for_a_keyframe_and_starts_there_after_a_sender_report()
    {
        using RawReader reader = Connect().Play();
        Assert.True(broadcast.TakeKeyframeRequest());

        Publish(CodedKind.Picture);
        int keyframe = Publish(CodedKind.Keyframe);

        byte[] report = reader.ReadPacket(wanted: 5);
        byte[] first = reader.ReadPacket();
        Assert.Equal((200, keyframe), (report[1], first[^1]));
        Assert.Equal(report[16..20], first[4..8]);
    }

    [Fact]
    public void Sequence_numbers_and_time_go_on_through_a_new_source()
    {
        using RawReader reader = Connect().Play();
        Publish(CodedKind.Keyframe);
        broadcast.Interrupt();
        time.Advance(TimeSpan.FromSeconds(2));
        (frames, ServedFormat same) = (0, Silent with { });
        broadcast.OnFormat(same);
        Publish(CodedKind.Keyframe);

        (byte[] before, byte[] after) = (reader.ReadPacket(), reader.ReadPacket());
        Assert.Equal(before[3] + 1, after[3]);
        Assert.Equal(before[8..12], after[8..12]);
        Assert.Equal(2u * AccessUnit.ClockRate, BinaryPrimitives.ReadUInt32BigEndian(after.AsSpan(4)));
    }

    [Fact]
    public void Another_codec_sends_readers_away_to_ask_again()
    {
        using RawReader reader = Connect().Play();

        broadcast.OnFormat(new ServedFormat(VideoCodec.H265, null));
        broadcast.OnFrame(CodedKind.Keyframe, [0, 0, 1, 0x26, 1, 0x80], 0);

        Wait.Until(() => reader.IsClosed, "the end");
        using RawReader again = Connect();
        Assert.Contains("H265/90000", Encoding.UTF8.GetString(again.Ask("DESCRIBE").Body));
    }

    [Fact]
    public void Slow_reader_costs_only_itself_and_goes_on_at_a_keyframe()
    {
        using RawReader slow = Connect().Play();
        using RawReader quick = Connect().Play();
        int first = frames + 1;
        while (broadcast.FramesDropped < 3)
        {
            int number = Publish(frames + 1 == first ? CodedKind.Keyframe : CodedKind.Picture, size: 200_000);
            Assert.Equal(number, ReadFrame(quick));
        }

        for (int number = first; number <= frames - 3; number++)
        {
            Assert.Equal(number, ReadFrame(slow));
        }

        Assert.Equal(200, slow.Ask("GET_PARAMETER").Status);
        Publish(CodedKind.Picture);
        Assert.Equal(Publish(CodedKind.Keyframe), ReadFrame(slow));
    }

    [Fact]
    public void Udp_goes_to_the_peer_alone_and_its_reports_keep_the_session()
    {
        using UdpClient media = new(new IPEndPoint(IPAddress.Loopback, 0));
        int port = ((IPEndPoint)media.Client.LocalEndPoint).Port;
        media.Client.ReceiveTimeout = (int)Wait.Patience.TotalMilliseconds;
        using RawReader reader = Connect()
            .Play($"RTP/AVP;multicast,RTP/AVP;unicast;destination=127.0.0.2;client_port={port}-{port}");
        int keyframe = Publish(CodedKind.Keyframe);

        IPEndPoint control = null, source = null;
        Assert.Equal(200, media.Receive(ref control)[1]);
        Assert.Equal(keyframe, media.Receive(ref source)[^1]);
        for (int minute = 0; minute < 5; minute++)
        {
            media.Send([0x80, 201, 0, 1, 0, 0, 0, 0], control);
            time.Advance(ServerLimits.Idle);
        }

        Assert.Equal(1, broadcast.Readers);
        PassTimeUntil(() => reader.IsClosed);
    }

    [Theory]
    [InlineData("DESCRIBE", "yard%2F%C3%A9%201", "", 200)]
    [InlineData("DESCRIBE", "yard/%C3%A9%201/?video", "", 200)]
    [InlineData("DESCRIBE", "nobody", "", 404)]
    [InlineData("SETUP", "gate/trackID=1", "Transport: RTP/AVP/TCP", 404)]
    [InlineData("SETUP", "gate/trackID=0", "Transport: RTP/AVP;multicast", 461)]
    [InlineData("SETUP", "gate/trackID=0", "Transport: RTP/AVP;client_port=0-1", 461)]
    [InlineData("SETUP", "gate/trackID=0", "Transport: RTP/SAVP;client_port=2-3", 461)]
    [InlineData("PLAY", "gate", "", 454)]
    [InlineData("ANNOUNCE", "gate", "", 405)]
    public void Request_gets_its_status(string method, string path, string header, int status)
    {
        using RawReader reader = Connect();

        RtspMessage reply = reader.Ask(method, path, header);

        Assert.Equal((status, 7), (reply.Status, reply.Sequence));
    }

    [Fact]
    public void Digest_admits_only_the_right_answer_on_its_own_connection_and_hides_which_streams_exist()
    {
        access = new("me", "sécret");
        using RawReader reader = Connect();
        using RawReader other = Connect();
        RtspMessage challenge = reader.Ask("DESCRIBE", "nobody");

        Assert.Equal(401, challenge.Status);
        Assert.Equal(401, reader.Ask("DESCRIBE", "gate", Answer("you", "sécret")).Status);
        Assert.Equal(200, reader.Ask("DESCRIBE", "gate", Answer("me", "sécret")).Status);
        Assert.Equal(401, reader.Ask("SETUP", "gate", "Transport: RTP/AVP/TCP").Status);
        Assert.All(
            [Answer("me", "sécret"), Answer("me", "secret"), $"Authorization: Basic {Convert.ToBase64String("me:sécret"u8)}"],
            wrong => Assert.Equal(401, other.Ask("DESCRIBE", "gate", wrong).Status));
        Wait.Until(() => other.IsClosed, "the end after three wrong answers");

        string Answer(string user, string password)
        {
            RtspAuthenticator client = new(user, password);
            Assert.True(client.Accept(challenge.Headers("WWW-Authenticate")));
            return $"Authorization: {client.Authorize("DESCRIBE", "rtsp://server/gate")}";
        }
    }

    [Fact]
    public void Readers_and_connections_are_limited_and_one_who_leaves_frees_a_place()
    {
        access = access with { MaxReaders = 1 };
        using RawReader first = Connect().Play();
        RawReader[] spare = [.. Enumerable.Range(0, ServerLimits.SpareConnections).Select(_ => Connect())];
        using RawReader tooMany = Connect();

        Wait.Until(() => tooMany.IsClosed, "the refusal");
        Assert.Equal(453, spare[0].Ask("DESCRIBE").Status);
        Assert.Equal(200, first.Ask("TEARDOWN").Status);
        Wait.Until(() => spare[0].Ask("DESCRIBE").Status == 200, "a free place");
        Array.ForEach(spare, reader => reader.Dispose());
    }

    [Fact]
    public void Oversized_header_and_another_protocol_are_refused_at_once()
    {
        Assert.All(
            [$"OPTIONS * RTSP/1.0\r\nX: {new string('x', InputLimits.RtspHeaderBytes)}", "GET / HTTP/1.1\r\n\r\n"],
            request =>
            {
                using RawReader reader = Connect();
                reader.Send(request);
                Wait.Until(() => reader.IsClosed, "the refusal");
            });
    }

    [Fact]
    public async Task Silent_connection_and_a_stream_without_a_picture_time_out_while_a_reader_over_tcp_stays()
    {
        using RawReader playing = Connect().Play();
        using RawReader silent = Connect();
        using RawReader early = Connect();
        broadcast.Interrupt();
        Task<RtspMessage> described = Task.Run(() => early.Ask("DESCRIBE"));
        Wait.Until(() => broadcast.Readers == 2, "the request");

        PassTimeUntil(() => described.IsCompleted && silent.IsClosed);

        Assert.Equal(503, (await described).Status);
        PassTimeUntil(() => early.IsClosed);
        Assert.Equal(200, playing.Ask("OPTIONS").Status);
    }

    [Fact]
    public void Any_sequence_of_requests_gets_one_whole_reply_each_and_leaves_no_reader_behind()
    {
        static Gen<string> OneOf(params string[] choices) => Gen.Int[0, choices.Length - 1].Select(index => choices[index]);
        Gen<string> noise = Gen.String[Gen.Char["/?%=;,-:\"\0é0123456789trackID"], 0, 12];
        var request = Gen.Select(
            OneOf("OPTIONS", "DESCRIBE", "SETUP", "PLAY", "PAUSE", "GET_PARAMETER"),
            OneOf("gate", "gate/trackID=", "").Select(noise, string.Concat),
            OneOf("Transport: RTP/AVP/TCP;interleaved=", "Transport: ", "Authorization: Digest ").Select(noise, string.Concat));

        request.Array[1, 8].Sample(
            requests =>
            {
                using RawReader reader = Connect();
                Assert.All(requests, each => Assert.Equal(7, reader.Ask(each.Item1, each.Item2, each.Item3).Sequence));
            },
            seed: "0000000rtsp0",
            iter: 200,
            threads: 1);

        Wait.Until(() => broadcast.Readers == 0, "all to leave");
    }

    [Theory]
    [InlineData("rtsp://:9/a/b?listen", "127.0.0.1:9", "a/b", null)]
    [InlineData("RTSP://me:p@s/s%21@*/a%20b/?listen=1", "0.0.0.0:8554", "a b", "p@s/s!")]
    [InlineData("rtsp://[::1]:0?listen", "[::1]:0", "", null)]
    [InlineData("rtsp://camera.example/a?listen", null, null, null)]
    [InlineData("rtsp://8554/a?listen", null, null, null)]
    [InlineData("rtsp://localhost:65536/a?listen", null, null, null)]
    public void Listening_address_is_read(string text, string? address, string? path, string? password)
    {
        ListenUrl url = ListenUrl.Parse(text);

        Assert.Equal((address, path, password), (url?.Address.ToString(), url?.Path, url?.Password));
    }

    /// <summary>The number of the next frame, which must come without a gap.</summary>
    private static int ReadFrame(RawReader reader)
    {
        byte[] packet = reader.ReadPacket();
        for (byte[] earlier = packet; packet[1] < 0x80; earlier = packet)
        {
            packet = reader.ReadPacket();
            Assert.Equal((byte)(earlier[3] + 1), packet[3]);
        }

        return packet[^1];
    }

    private RawReader Connect() => new(server.Address);

    private void PassTimeUntil(Func<bool> condition) => Wait.Until(
        () =>
        {
            time.Advance(ServerLimits.Admission);
            return condition();
        },
        "a time limit");

    /// <summary>Sends a slice that is filled with its number.</summary>
    private int Publish(CodedKind kind, int size = 10)
    {
        byte header = kind == CodedKind.Keyframe ? (byte)0x65 : (byte)0x41;
        broadcast.OnFrame(kind, [0, 0, 1, header, .. Enumerable.Repeat((byte)++frames, size)], frames * 3000);
        return frames;
    }
}
