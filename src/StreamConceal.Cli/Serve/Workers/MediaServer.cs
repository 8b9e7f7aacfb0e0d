using System.Net.Sockets;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Encoders;
using StreamConceal.Codecs.Native;
using StreamConceal.Pipeline.Outputs.Destinations;
using StreamConceal.Pipeline.Session;

namespace StreamConceal.Cli.Serve.Workers;

/// <summary>In a worker, answers the service's requests for snapshots and live video, each on a thread of its own.</summary>
internal sealed class MediaServer : IDisposable
{
    private readonly Socket listener;
    private readonly string address;

    public MediaServer(int serviceId)
    {
        listener = LocalLink.Listen(out address);
        Spawn(() =>
        {
            while (true)
            {
                LocalLink link = LocalLink.Accept(listener, serviceId);
                Spawn(() => Answer(link));
            }
        });
    }

    public string Address => address;

    /// <summary>It outlasts a run, so a file that has been read still has a snapshot.</summary>
    public LatestPicture Picture { get; } = new();

    /// <summary>Null between runs.</summary>
    public StreamSession? Session { get; set; }

    public void Dispose()
    {
        listener.Dispose();
        Picture.Dispose();
    }

    private static void Spawn(Action work) => new Thread(() =>
    {
        try
        {
            work();
        }
        catch (Exception failure) when (LocalLink.IsBroken(failure) || failure is CodecException)
        {
            // The service sees an answer that ends early.
        }
    })
    { Name = "media", IsBackground = true }.Start();

    private void Answer(LocalLink link)
    {
        using (link)
        {
            MediaRequest request = link.Receive(WorkerJson.Default.MediaRequest);
            if (request.Kind is MediaKind.Jpeg or MediaKind.Png)
            {
                Func<VideoFrame, int, byte[]> encode = request.Kind == MediaKind.Jpeg ? StillEncoder.ToJpeg : StillEncoder.ToPng;
                bool mayBeStale = Session?.Statistics.Frames.Undecoded > 0;
                link.Write(Picture.Render(request.IsMarked, mayBeStale, frame => encode(frame, request.Width)));
            }
            else if (Session is { } session)
            {
                Serve(session, request.Kind, link);
            }
        }
    }

    /// <summary>Until the service hangs up or the run ends.</summary>
    private static void Serve(StreamSession session, MediaKind kind, LocalLink link)
    {
        using CancellationTokenSource leaving = new();
        CodedFrameLink frames = new(link);
        Task serving = session.ServeAsync(
            (requestKeyframe, left) => kind switch
            {
                MediaKind.MpegTs => new SubscriberDestination(link, "mpegts", left),
                MediaKind.Mp4 => new BrowserDestination(link, left),
                _ => new RelayDestination(frames, requestKeyframe),
            },
            leaving.Token);
        serving.ContinueWith(_ => link.Socket.Shutdown(SocketShutdown.Both), TaskScheduler.Default);
        try
        {
            while (link.ReadByte() >= 0)
            {
                frames.RequestKeyframe();
            }
        }
        finally
        {
            leaving.Cancel();
        }
    }
}
