using SDL;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Pictures;
using StreamConceal.Concealment;
using static SDL.SDL3;
using static StreamConceal.Cli.Window.SdlCalls;

namespace StreamConceal.Cli.Window;

/// <summary>A texture that follows the size and colours of the frames that it is given.</summary>
internal sealed class FrameTexture(nint renderer) : IDisposable
{
    private readonly FrameScaler scaler = new();
    private nint texture;

    public VideoFormat Format { get; private set; }

    public bool IsEmpty => texture == 0;

    public void Upload(VideoFrame frame)
    {
        VideoFormat format = VideoFormat.Of(frame).ToYuv420() with { IsInterlaced = false, TopFieldFirst = false };
        if (IsEmpty || format != Format)
        {
            Create(format);
        }

        Picture picture = scaler.Convert(frame, format).Picture;
        (Plane luma, Plane cb, Plane cr) = (picture.Luma, picture.Cb, picture.Cr);
        SDL_UpdateYUVTexture(
            texture, part: 0, in luma.Row(0)[0], luma.Stride, in cb.Row(0)[0], cb.Stride, in cr.Row(0)[0], cr.Stride);
    }

    public void Draw(SDL_FRect area) => SDL_RenderTexture(renderer, texture, part: 0, area);

    public void Dispose()
    {
        SDL_DestroyTexture(texture);
        texture = 0;
        scaler.Dispose();
    }

    private void Create(in VideoFormat format)
    {
        SDL_Colorspace colours = (format.IsBt709, format.IsFullRange) switch
        {
            (true, true) => SDL_Colorspace.SDL_COLORSPACE_BT709_FULL,
            (true, false) => SDL_Colorspace.SDL_COLORSPACE_BT709_LIMITED,
            (false, true) => SDL_Colorspace.SDL_COLORSPACE_BT601_FULL,
            _ => SDL_Colorspace.SDL_COLORSPACE_BT601_LIMITED,
        };
        SDL_PropertiesID properties = SDL_CreateProperties();
        SDL_SetNumberProperty(properties, SDL_PROP_TEXTURE_CREATE_FORMAT_NUMBER, (long)SDL_PixelFormat.SDL_PIXELFORMAT_IYUV);
        SDL_SetNumberProperty(
            properties, SDL_PROP_TEXTURE_CREATE_ACCESS_NUMBER, (long)SDL_TextureAccess.SDL_TEXTUREACCESS_STREAMING);
        SDL_SetNumberProperty(properties, SDL_PROP_TEXTURE_CREATE_COLORSPACE_NUMBER, (long)colours);
        SDL_SetNumberProperty(properties, SDL_PROP_TEXTURE_CREATE_WIDTH_NUMBER, format.Width);
        SDL_SetNumberProperty(properties, SDL_PROP_TEXTURE_CREATE_HEIGHT_NUMBER, format.Height);
        SDL_DestroyTexture(texture);
        texture = SDL_CreateTextureWithProperties(renderer, properties);
        SDL_DestroyProperties(properties);
        Format = IsEmpty ? throw VideoWindow.Failure(SDL_GetError()) : format;
    }
}
