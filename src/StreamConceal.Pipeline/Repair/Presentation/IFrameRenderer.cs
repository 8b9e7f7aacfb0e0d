namespace StreamConceal.Pipeline.Repair.Presentation;

/// <summary>Gives samples to the slots that a <see cref="Playout{TPicture}"/> has timed, in display order.</summary>
internal interface IFrameRenderer<in TPicture>
    where TPicture : PictureRecord
{
    void Show(TPicture picture, in FrameFacts facts);

    /// <summary>Draws a frame that was lost whole. Without a <paramref name="next"/> one, it repeats the previous.</summary>
    void Draw(TPicture? beforePrevious, TPicture previous, TPicture? next, in FrameFacts facts);
}
