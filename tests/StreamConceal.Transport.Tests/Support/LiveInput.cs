using StreamConceal.Impairment;
using StreamConceal.Impairment.Settings;
using StreamConceal.Testing;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Sources;

namespace StreamConceal.Transport.Tests.Support;

/// <summary>A live input that runs on a thread of its own.</summary>
internal sealed class LiveInput : IDisposable
{
    private readonly CancellationTokenSource cancellation = new();
    private readonly IMediaSource source;
    private readonly Task run;

    /// <summary>Opens the input, behind a network such as <c>loss=5%</c> if one is given.</summary>
    public LiveInput(string input, string? network = null, InputSettings? settings = null)
    {
        settings ??= new InputSettings();
        if (network is not null)
        {
            settings =
                settings with { Intercept = next => new Impairer(ImpairmentSettings.Parse(network) with { Seed = 1 }, next) };
        }

        source = MediaSources.Open(input, settings, Reception, TimeProvider.System);
        Reception.Counters = source.Counters;
        run = Task.Factory.StartNew(() => source.Run(Reception, cancellation.Token), TaskCreationOptions.LongRunning);
    }

    public Reception Reception { get; } = new();

    /// <summary>Waits for a condition, and fails at once if the input fails first.</summary>
    public LiveInput Until(Func<Reception, bool> condition)
    {
        Wait.Until(() => condition(Reception) || run.IsCompleted, "the input to deliver");
        return this;
    }

    /// <summary>Waits for the input to end by itself, and throws what it threw.</summary>
    public Reception End()
    {
        Wait.Until(() => run.IsCompleted, "the input to end");
        run.GetAwaiter().GetResult();
        return Reception;
    }

    public Reception Stop()
    {
        cancellation.Cancel();
        return End();
    }

    public void Dispose()
    {
        cancellation.Cancel();
        Wait.Until(() => run.IsCompleted, "the input to end");
        source.Dispose();
        cancellation.Dispose();
    }
}
