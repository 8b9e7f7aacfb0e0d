using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Logging;

namespace StreamConceal.Pipeline;

/// <summary>Puts StreamConceal into a .NET host.</summary>
public static class StreamConcealServiceCollectionExtensions
{
    /// <summary>Adds a <see cref="FeedRepairer"/> that uses the host's logging, and its clock if it has one.</summary>
    public static IServiceCollection AddStreamConceal(this IServiceCollection services)
    {
        services.TryAddSingleton(host => new FeedRepairer(host.GetService<ILoggerFactory>(), host.GetService<TimeProvider>()));
        return services;
    }
}
