using System.Runtime.InteropServices;
using SDL;

namespace StreamConceal.Cli.Window;

/// <summary>
/// The functions of SDL that its binding offers only with pointers. Here objects are handles and arguments are references,
/// so the window needs no unsafe code.
/// </summary>
internal static class SdlCalls
{
    private const string Library = "SDL3";

    /// <summary>The title is UTF-8 and ends in a zero, as every text here.</summary>
    [DllImport(Library)]
    public static extern nint SDL_CreateWindow(in byte title, int width, int height, SDL_WindowFlags flags);

    [DllImport(Library)]
    public static extern void SDL_DestroyWindow(nint window);

    [DllImport(Library)]
    public static extern SDL_WindowFlags SDL_GetWindowFlags(nint window);

    [DllImport(Library)]
    public static extern SDLBool SDL_SetWindowFullscreen(nint window, SDLBool isFullScreen);

    [DllImport(Library)]
    public static extern SDLBool SDL_GetWindowSize(nint window, out int width, out int height);

    [DllImport(Library)]
    public static extern SDLBool SDL_SetWindowSize(nint window, int width, int height);

    [DllImport(Library)]
    public static extern SDLBool SDL_SetWindowPosition(nint window, int x, int y);

    [DllImport(Library)]
    public static extern SDL_DisplayID SDL_GetDisplayForWindow(nint window);

    [DllImport(Library)]
    public static extern SDLBool SDL_GetDisplayUsableBounds(SDL_DisplayID display, out SDL_Rect bounds);

    [DllImport(Library)]
    public static extern SDLBool SDL_WaitEventTimeout(out SDL_Event happened, int milliseconds);

    [DllImport(Library)]
    public static extern SDLBool SDL_PollEvent(out SDL_Event happened);

    [DllImport(Library)]
    public static extern SDLBool SDL_PushEvent(ref SDL_Event happened);

    [DllImport(Library)]
    public static extern nint SDL_CreateRenderer(nint window, nint driver = 0);

    [DllImport(Library)]
    public static extern void SDL_DestroyRenderer(nint renderer);

    [DllImport(Library)]
    public static extern SDLBool SDL_GetCurrentRenderOutputSize(nint renderer, out int width, out int height);

    [DllImport(Library)]
    public static extern SDLBool SDL_SetRenderDrawBlendMode(nint renderer, SDL_BlendMode mode);

    [DllImport(Library)]
    public static extern SDLBool SDL_SetRenderDrawColor(nint renderer, byte red, byte green, byte blue, byte alpha);

    [DllImport(Library)]
    public static extern SDLBool SDL_SetRenderClipRect(nint renderer, in SDL_Rect area);

    [DllImport(Library)]
    public static extern SDLBool SDL_SetRenderClipRect(nint renderer, nint none = 0);

    [DllImport(Library)]
    public static extern SDLBool SDL_RenderClear(nint renderer);

    [DllImport(Library)]
    public static extern SDLBool SDL_RenderLine(nint renderer, float fromX, float fromY, float toX, float toY);

    [DllImport(Library)]
    public static extern SDLBool SDL_RenderRect(nint renderer, in SDL_FRect area);

    [DllImport(Library)]
    public static extern SDLBool SDL_RenderFillRect(nint renderer, in SDL_FRect area);

    [DllImport(Library)]
    public static extern SDLBool SDL_RenderDebugText(nint renderer, float x, float y, in byte text);

    [DllImport(Library)]
    public static extern SDLBool SDL_RenderTexture(nint renderer, nint texture, nint part, in SDL_FRect area);

    [DllImport(Library)]
    public static extern SDLBool SDL_RenderPresent(nint renderer);

    [DllImport(Library)]
    public static extern nint SDL_CreateTextureWithProperties(nint renderer, SDL_PropertiesID properties);

    [DllImport(Library)]
    public static extern SDLBool SDL_UpdateYUVTexture(
        nint texture, nint part, in byte luma, int lumaStride, in byte cb, int cbStride, in byte cr, int crStride);

    [DllImport(Library)]
    public static extern void SDL_DestroyTexture(nint texture);
}
