<?xml version="1.0" encoding="UTF-8"?>
{{ stamp.comment }}
{% set whole, part = ("sitemapindex", "sitemap") if is_index else ("urlset", "url") %}
<{{ whole }} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
{% for url in urls %}
<{{ part }}><loc>{{ url }}</loc></{{ part }}>
{% endfor %}
</{{ whole }}>
