using SDL;
using StreamConceal.Concealment;
using static SDL.SDL3;
using static StreamConceal.Cli.Window.SdlCalls;

namespace StreamConceal.Cli.Window;

/// <summary>Draws a scene: the picture, FFmpeg's version left of a divider, and marks on the concealed blocks.</summary>
internal sealed class ScenePainter(nint renderer) : IDisposable
{
    private const float Letter = SDL_DEBUG_TEXT_FONT_CHARACTER_SIZE;
    private const float Margin = 6;

    private readonly FrameTexture ours = new(renderer);
    private readonly FrameTexture rival = new(renderer);
    private Scene? scene;
    private bool isRivalStale;

    public bool IsSplit { get; set; }

    public bool ShowsMarks { get; set; }

    public bool ShowsKeys { get; set; }

    /// <summary>Where the divider stands, as a share of the window's width.</summary>
    public float Divider { get; set; } = 0.5f;

    public void Show(Scene next)
    {
        (scene, isRivalStale) = (next, true);
        ours.Upload(next.Ours);
    }

    public void Paint()
    {
        SDL_GetCurrentRenderOutputSize(renderer, out int width, out int height);
        SDL_SetRenderDrawBlendMode(renderer, SDL_BlendMode.SDL_BLENDMODE_BLEND);
        SDL_SetRenderDrawColor(renderer, 0, 0, 0, 255);
        SDL_RenderClear(renderer);
        if (scene is null)
        {
            Label("Waiting for the first picture"u8, width / 2f, height / 2f, anchor: 0.5f);
        }
        else
        {
            PaintScene(scene, width, height);
        }

        if (ShowsKeys)
        {
            Label("S split  M marks  F full screen  Q quit"u8, Margin, height - Letter - (2 * Margin), anchor: 0);
        }

        SDL_RenderPresent(renderer);
    }

    public void Dispose()
    {
        ours.Dispose();
        rival.Dispose();
    }

    private void PaintScene(Scene shown, int width, int height)
    {
        float scale = Math.Min((float)width / Math.Max(1, ours.Format.DisplayWidth), (float)height / ours.Format.Height);
        SDL_FRect area = new() { w = ours.Format.DisplayWidth * scale, h = ours.Format.Height * scale };
        (area.x, area.y) = ((width - area.w) / 2, (height - area.h) / 2);
        ours.Draw(area);
        if (IsSplit && !shown.Rival.IsEmpty)
        {
            PaintRival(shown, area, (int)(Divider * width), height);
        }

        if (ShowsMarks)
        {
            PaintMarks(shown.Concealed, area);
        }
    }

    private void PaintRival(Scene shown, SDL_FRect area, int divider, int height)
    {
        if (isRivalStale)
        {
            rival.Upload(shown.Rival);
            isRivalStale = false;
        }

        SDL_Rect left = new() { w = Math.Max(1, divider), h = height };
        SDL_SetRenderClipRect(renderer, left);
        rival.Draw(area);
        SDL_SetRenderClipRect(renderer);
        SDL_SetRenderDrawColor(renderer, 255, 255, 255, 255);
        SDL_RenderLine(renderer, divider, 0, divider, height);
        Label("FFmpeg"u8, divider - Margin, Margin, anchor: 1);
        Label("StreamConceal"u8, divider + Margin, Margin, anchor: 0);
    }

    private void PaintMarks(DamageMap concealed, SDL_FRect area)
    {
        float across = DamageMap.BlockSize * area.w / ours.Format.Width;
        float down = DamageMap.BlockSize * area.h / ours.Format.Height;
        for (int index = 0; index < concealed.Lost.Length; index++)
        {
            if (concealed.Lost[index])
            {
                (int row, int column) = Math.DivRem(index, concealed.Columns);
                SDL_FRect block = new() { x = area.x + (column * across), y = area.y + (row * down), w = across, h = down };
                SDL_SetRenderDrawColor(renderer, 255, 0, 96, 48);
                SDL_RenderFillRect(renderer, block);
                SDL_SetRenderDrawColor(renderer, 255, 0, 96, 128);
                SDL_RenderRect(renderer, block);
            }
        }
    }

    /// <summary>The text is a literal, so a zero follows it. The anchor is the share of it that lies left of x.</summary>
    private void Label(ReadOnlySpan<byte> text, float x, float y, float anchor)
    {
        SDL_FRect box = new() { y = y, w = (text.Length * Letter) + Margin, h = Letter + Margin };
        box.x = x - (anchor * box.w);
        SDL_SetRenderDrawColor(renderer, 0, 0, 0, 176);
        SDL_RenderFillRect(renderer, box);
        SDL_SetRenderDrawColor(renderer, 255, 255, 255, 255);
        SDL_RenderDebugText(renderer, box.x + (Margin / 2), y + (Margin / 2), in text[0]);
    }
}
