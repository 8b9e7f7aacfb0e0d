using System.CommandLine;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using StreamConceal.Cli.Logging;
using StreamConceal.Pipeline;

namespace StreamConceal.Cli.Repair;

/// <summary><c>streamconceal repair</c>: one stream, as a hosted service.</summary>
internal static class RepairCommand
{
    public static Command Create()
    {
        Command command = new("repair", "Conceal the losses of one feed, capture or file, and deliver the result.");
        RepairFlags flags = new();
        flags.AddTo(command);
        command.SetAction((arguments, cancellation) => RunAsync(flags.Read(arguments), cancellation));
        return command;
    }

    private static async Task<int> RunAsync(StreamOptions options, CancellationToken cancellation)
    {
        using RepairService service = new(options, LogSetup.Factory.CreateLogger("StreamConceal"));

        // The first frames need not wait for the host to be built.
        service.Begin();
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddSingleton(LogSetup.Factory);
        builder.Services.AddSingleton<IHostedService>(service);
        using IHost host = builder.Build();
        await host.StartAsync(CancellationToken.None);
        CancellationToken stopping = host.Services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;
        using CancellationTokenSource signals = CancellationTokenSource.CreateLinkedTokenSource(cancellation, stopping);
        await ((Task)service.Outcome.WaitAsync(signals.Token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await host.StopAsync(CancellationToken.None);
        return await service.Outcome;
    }
}
