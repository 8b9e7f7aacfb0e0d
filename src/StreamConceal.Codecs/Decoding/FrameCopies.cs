using System.Runtime.InteropServices;
using FFmpeg.AutoGen;
using StreamConceal.Codecs.Native;
using StreamConceal.Concealment;

namespace StreamConceal.Codecs.Decoding;

/// <summary>Copies of whole frames and of their parts, in any pixel format that the decoder has.</summary>
internal static unsafe class FrameCopies
{
    public static bool HasLayoutOf(this VideoFrame frame, VideoFrame other) =>
        frame.Width == other.Width && frame.Height == other.Height && frame.Format == other.Format;

    /// <summary>
    /// Gives the frame a buffer of its own with the layout and properties of the model, reusing its last if it can.
    /// </summary>
    public static void ShapeLike(this VideoFrame frame, VideoFrame model)
    {
        if (frame.IsEmpty || !frame.HasLayoutOf(model) || frame.IsShared)
        {
            frame.Allocate(model.Width, model.Height, model.Format);
        }

        // Side data would pile up in a reused frame.
        ffmpeg.av_frame_side_data_free(&frame.Handle->side_data, &frame.Handle->nb_side_data);
        ffmpeg.av_frame_copy_props(frame.Handle, model.Handle).OrThrow("cannot copy a picture's properties");
    }

    public static void CopyFrom(this VideoFrame frame, VideoFrame source)
    {
        frame.ShapeLike(source);
        ffmpeg.av_frame_copy(frame.Handle, source.Handle).OrThrow("cannot copy a picture");
    }

    /// <summary>
    /// Refers to the part of a coded frame that is meant to be seen. As in FFmpeg, a container's <paramref name="size"/> may
    /// crop it further, within its last macroblocks.
    /// </summary>
    public static void ShareCropped(this VideoFrame frame, VideoFrame coded, (int Width, int Height)? size = null)
    {
        const int Unaligned = 1;
        frame.Share(coded);
        ffmpeg.av_frame_apply_cropping(frame.Handle, Unaligned).OrThrow("cannot crop a picture");
        if (size is var (width, height) && Trims(width, frame.Width) && Trims(height, frame.Height))
        {
            (frame.Handle->width, frame.Handle->height) = (width, height);
        }

        static bool Trims(int stated, int coded) => stated <= coded && (stated + 15) / 16 == (coded + 15) / 16;
    }

    /// <summary>The part of an 8-bit coded frame that is meant to be seen, but with any margin above and to the left.</summary>
    public static Picture Visible(this VideoFrame coded) =>
        coded.Picture.Crop(coded.Width - (int)coded.Handle->crop_right, coded.Height - (int)coded.Handle->crop_bottom);

    /// <summary>
    /// An H.265 picture can end within a macroblock, as 1080 lines do, but the stages that follow drift need whole ones.
    /// The decoder's buffer has room for them, so its edges are repeated there and cropped off again, as in H.264.
    /// </summary>
    public static void PadToMacroblocks(this VideoFrame coded)
    {
        AVFrame* frame = coded.Handle;
        (int right, int bottom) = (-frame->width & 15, -frame->height & 15);
        if (!coded.IsYuv420 || right + bottom == 0)
        {
            return;
        }

        for (uint plane = 0; plane < 3; plane++)
        {
            int shift = plane == 0 ? 0 : 1;
            (int width, int height, int wider) = (frame->width >> shift, frame->height >> shift, right >> shift);
            for (int y = 0; y < height && wider > 0; y++)
            {
                Line(frame, plane, y, width, wider).Fill(Line(frame, plane, y, width - 1, 1)[0]);
            }

            for (int y = height; y < height + (bottom >> shift); y++)
            {
                Line(frame, plane, height - 1, 0, width + wider).CopyTo(Line(frame, plane, y, 0, width + wider));
            }
        }

        frame->width += right;
        frame->height += bottom;
        frame->crop_right += (uint)right;
        frame->crop_bottom += (uint)bottom;
    }

    /// <summary>Fills the lost macroblocks from the same place in <paramref name="source"/>, or with grey without one.</summary>
    public static void CopyLostBlocks(this DecodedPicture picture, VideoFrame? source)
    {
        AVFrame* frame = picture.Frame.Handle;
        AVPixFmtDescriptor* format = ffmpeg.av_pix_fmt_desc_get(picture.Frame.Format);
        bool isField = picture.Is(PictureTraits.Field);
        for (uint plane = 0; plane < format->nb_components; plane++)
        {
            int depth = format->comp[plane].depth;
            int width = (plane == 0 ? 16 : 16 >> format->log2_chroma_w) * (depth > 8 ? 2 : 1);
            int height = plane == 0 ? 16 : 16 >> format->log2_chroma_h;
            for (int block = 0; block < picture.Lost.Length; block++)
            {
                (int row, int column) = Math.DivRem(block, picture.Columns);
                for (int line = 0; line < height && picture.Lost[block]; line++)
                {
                    int y = isField ? ((row & ~1) * height) + (2 * line) + (row & 1) : (row * height) + line;
                    Span<byte> target = Line(frame, plane, y, column * width, width);
                    if (source is null)
                    {
                        FillGrey(target, depth);
                    }
                    else
                    {
                        Line(source.Handle, plane, y, column * width, width).CopyTo(target);
                    }
                }
            }
        }
    }

    /// <summary>Fills the field that never came with the lines of the one that did.</summary>
    public static void DoubleField(this DecodedPicture picture)
    {
        AVFrame* frame = picture.Frame.Handle;
        AVPixFmtDescriptor* format = ffmpeg.av_pix_fmt_desc_get(picture.Frame.Format);
        for (uint plane = 0; plane < format->nb_components; plane++)
        {
            int width = ffmpeg.av_image_get_linesize(picture.Frame.Format, frame->width, (int)plane);
            int height = plane == 0 ? frame->height : frame->height >> format->log2_chroma_h;
            for (int y = picture.Is(PictureTraits.BottomField) ? 1 : 0; y < height; y += 2)
            {
                Line(frame, plane, y, 0, width).CopyTo(Line(frame, plane, y ^ 1, 0, width));
            }
        }
    }

    private static Span<byte> Line(AVFrame* frame, uint plane, int y, int offset, int length) =>
        new(frame->data[plane] + ((long)y * frame->linesize[plane]) + offset, length);

    private static void FillGrey(Span<byte> line, int depth)
    {
        if (depth > 8)
        {
            MemoryMarshal.Cast<byte, ushort>(line).Fill((ushort)(1 << (depth - 1)));
        }
        else
        {
            line.Fill(128);
        }
    }
}
