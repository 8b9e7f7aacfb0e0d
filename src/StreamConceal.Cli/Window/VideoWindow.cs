using System.Text;
using SDL;
using StreamConceal.Codecs;
using StreamConceal.Pipeline.Storage;
using static SDL.SDL3;
using static StreamConceal.Cli.Window.SdlCalls;

namespace StreamConceal.Cli.Window;

/// <summary>The <c>window</c> output. One thread makes it, shows it and disposes of it.</summary>
internal sealed class VideoWindow : IDisposable
{
    private const int MinWidth = 640;
    private const int PollMilliseconds = 100;
    private const ulong KeysShownMilliseconds = 4000;

    private readonly WindowFeed feed;
    private readonly nint window;
    private readonly nint renderer;
    private readonly ScenePainter painter;
    private ulong hideKeysAt;
    private bool isSized;
    private bool isClosed;

    /// <exception cref="OutputException">There is no display.</exception>
    public VideoWindow(string title, WindowFeed feed)
    {
        this.feed = feed;
        SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1"u8);

        // Left to itself, SDL falls back on a driver that shows nothing.
        bool hasWayland = !string.IsNullOrEmpty(Environment.GetEnvironmentVariable("WAYLAND_DISPLAY"));
        SDL_SetHintWithPriority(
            SDL_HINT_VIDEO_DRIVER, hasWayland ? "wayland,x11"u8 : "x11,kmsdrm"u8, SDL_HintPriority.SDL_HINT_DEFAULT);
        if (!SDL_Init(SDL_InitFlags.SDL_INIT_VIDEO))
        {
            throw Failure("there is no display; set DISPLAY or WAYLAND_DISPLAY");
        }

        byte[] caption = Encoding.UTF8.GetBytes($"{title} - StreamConceal\0");
        window = SDL_CreateWindow(in caption[0], MinWidth, MinWidth * 9 / 16, SDL_WindowFlags.SDL_WINDOW_RESIZABLE);
        renderer = window == 0 ? 0 : SDL_CreateRenderer(window);
        painter = renderer == 0 ? throw Failure(SDL_GetError()) : new ScenePainter(renderer);
        feed.Changed = Wake;
    }

    public static OutputException Failure(string? reason) => new($"cannot show a window: {reason}");

    /// <summary>Returns when the stream has ended or the user closes the window.</summary>
    public void ShowUntil(Task stream)
    {
        hideKeysAt = SDL_GetTicks() + KeysShownMilliseconds;
        while (!isClosed && !stream.IsCompleted)
        {
            bool any = SDL_WaitEventTimeout(out SDL_Event happened, PollMilliseconds);
            for (; any; any = SDL_PollEvent(out happened))
            {
                Handle(happened);
            }

            if (feed.Take() is { } scene)
            {
                FitOnce(VideoFormat.Of(scene.Ours));
                painter.Show(scene);
            }

            painter.ShowsKeys = SDL_GetTicks() < hideKeysAt;
            painter.Paint();
        }
    }

    public void Dispose()
    {
        feed.Changed = null;
        painter.Dispose();
        SDL_DestroyRenderer(renderer);
        SDL_DestroyWindow(window);
        SDL_Quit();
    }

    private static void Wake()
    {
        SDL_Event wake = new() { type = (uint)SDL_EventType.SDL_EVENT_USER };
        SDL_PushEvent(ref wake);
    }

    private void Handle(in SDL_Event happened)
    {
        switch (happened.Type)
        {
            case SDL_EventType.SDL_EVENT_QUIT:
                isClosed = true;
                break;
            case SDL_EventType.SDL_EVENT_KEY_DOWN when !happened.key.repeat:
                Press(happened.key.key);
                break;
            case SDL_EventType.SDL_EVENT_MOUSE_MOTION:
                hideKeysAt = SDL_GetTicks() + KeysShownMilliseconds;
                if (happened.motion.state != 0 && SDL_GetWindowSize(window, out int width, out _))
                {
                    painter.Divider = Math.Clamp(happened.motion.x / width, 0, 1);
                }

                break;
        }
    }

    private void Press(SDL_Keycode key)
    {
        switch (key)
        {
            case SDL_Keycode.SDLK_S:
                painter.IsSplit = !painter.IsSplit;
                break;
            case SDL_Keycode.SDLK_M:
                painter.ShowsMarks = !painter.ShowsMarks;
                break;
            case SDL_Keycode.SDLK_F:
                SDL_SetWindowFullscreen(window, !SDL_GetWindowFlags(window).HasFlag(SDL_WindowFlags.SDL_WINDOW_FULLSCREEN));
                break;
            case SDL_Keycode.SDLK_Q or SDL_Keycode.SDLK_ESCAPE:
                isClosed = true;
                break;
        }
    }

    /// <summary>Gives the window the first picture's shape, within the screen. Afterwards its size is the user's.</summary>
    private void FitOnce(in VideoFormat format)
    {
        if (!isSized && SDL_GetDisplayUsableBounds(SDL_GetDisplayForWindow(window), out SDL_Rect screen))
        {
            float width = Math.Max(1, format.DisplayWidth);
            float scale = Math.Min(Math.Max(1, MinWidth / width), Math.Min(screen.w / width, (float)screen.h / format.Height));
            SDL_SetWindowSize(window, (int)(width * scale), (int)(format.Height * scale));
            SDL_SetWindowPosition(window, (int)SDL_WINDOWPOS_CENTERED, (int)SDL_WINDOWPOS_CENTERED);
        }

        isSized = true;
    }
}
