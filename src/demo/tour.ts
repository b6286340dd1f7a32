/** What the demo suggests trying. No path has a bracket, which curl would take for a pattern. */
export const TOUR: readonly { readonly about: string; readonly path: string }[] = [
  { about: 'Users with their Stripe customers', path: '/users?include=stripe' },
  { about: "One user's subscriptions and invoices", path: '/users/1?include=stripe.subscriptions,stripe.invoices' },
  { about: 'Speakers from a comma list, shops within 500 m', path: '/events?include=speakers,shops&limit=3' },
  { about: "Each user's latest posts, and how they were fetched", path: '/users?include=latest_posts&explain=true' },
  { about: 'Everything else, in Swagger UI', path: '/docs' },
];
