using System.IO.Pipes;
using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Native;
using StreamConceal.Pipeline.Outputs;
using StreamConceal.Pipeline.Outputs.Destinations;
using StreamConceal.Pipeline.Storage;

namespace StreamConceal.Pipeline.Tests.Outputs;

public class RawOutputTests
{
    [Fact]
    public async Task A_pipe_is_widened_so_that_a_frame_needs_few_turns_of_its_reader()
    {
        using AnonymousPipeServerStream pipe = new(PipeDirection.In);
        OutputTarget end = new(OutputKind.Y4mFile, $"/dev/fd/{pipe.GetClientHandleAsString()}") { IfExists = IfExists.Replace };
        using VideoFrame frame = new();
        frame.Allocate(640, 360);
        RawOutput output = new(end, new("-", NullLogger.Instance), TimeProvider.System, isLive: false);

        output.Start();
        output.Send(frame, duration: 3000);
        output.Complete();

        // Nothing reads, so this ends only if the pipe holds the whole frame.
        await output.Completion.WaitAsync(TimeSpan.FromMinutes(1));
        Assert.Equal(Pipes.WideSize, pipe.InBufferSize);
    }
}
