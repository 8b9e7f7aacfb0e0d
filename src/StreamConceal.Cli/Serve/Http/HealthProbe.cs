using System.Net;
using Microsoft.Extensions.Configuration;
using StreamConceal.Cli.Serve.Configuration;
using StreamConceal.Cli.Usage;

namespace StreamConceal.Cli.Serve.Http;

/// <summary>The health check of a container, which holds no other HTTP client.</summary>
internal static class HealthProbe
{
    public static async Task<int> RunAsync(
        string? path, IEnumerable<KeyValuePair<string, string?>> overrides, CancellationToken cancellation)
    {
        IPEndPoint server = FindServer(path, overrides);
        server.Address = server.Address.Equals(IPAddress.Any) ? IPAddress.Loopback
            : server.Address.Equals(IPAddress.IPv6Any) ? IPAddress.IPv6Loopback
            : server.Address;
        Uri url = new($"http://{server}{HealthRoutes.Live}");
        using HttpClient client = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = TimeSpan.FromSeconds(8) };
        try
        {
            Console.WriteLine(await client.GetStringAsync(url, cancellation));
            return ExitCode.Done;
        }
        catch (Exception failure) when (failure is HttpRequestException or TaskCanceledException)
        {
            throw new IOException($"{url} is not healthy: {failure.Message}", failure);
        }
    }

    /// <summary>The service outlives a broken file, so that must not make it look dead.</summary>
    private static IPEndPoint FindServer(string? path, IEnumerable<KeyValuePair<string, string?>> overrides)
    {
        IConfiguration configuration;
        try
        {
            configuration =
                Overrides.Apply(path is null ? [] : ConfigurationFile.Parse(ConfigurationFile.ReadText(path), path), overrides);
        }
        catch (UsageException)
        {
            configuration = Overrides.Apply([], overrides);
        }

        return HttpSettings.Read(configuration.GetSection(HttpSettings.Section), errors: []).Url;
    }
}
